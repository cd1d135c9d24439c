"""Scenarios set against each other, future by future."""
