"""Penguin SD: decide how to help a seabird colony."""
