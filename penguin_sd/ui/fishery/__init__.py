"""The views of the Fishery models page."""
