"""Questions put to the pressure model."""
