"""`sawplan up`: every process on one machine, and the folder that holds their data."""
