"""The Robben Island penguin pressure model (Cecchini 2012)."""
