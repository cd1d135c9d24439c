"""The year-by-year management game."""
