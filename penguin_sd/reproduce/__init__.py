"""The published results beside ours."""
