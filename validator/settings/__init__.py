"""The flags and the configuration file, and how they combine. Every front end uses these."""
