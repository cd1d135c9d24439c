"""Fitting a few of the model's parameters to a colony's counts."""
