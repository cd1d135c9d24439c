"""The thesis's experiments, run again and set beside what it printed."""
