"""What happens at the saws: jobs, reports, stations and stoppages."""
