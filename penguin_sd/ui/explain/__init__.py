"""The views of the How it works page."""
