"""Who may act: tokens, browser sessions and the daemon in the lead."""
