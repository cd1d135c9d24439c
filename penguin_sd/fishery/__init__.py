"""The fishery scientists' models."""
