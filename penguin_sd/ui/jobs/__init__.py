"""Long jobs, which run in the background while a page shows their progress."""
