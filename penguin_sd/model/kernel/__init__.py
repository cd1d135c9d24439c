"""The compiled monthly arithmetic of the pressure model."""
