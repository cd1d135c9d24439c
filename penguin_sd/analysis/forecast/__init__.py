"""Forecasts from a colony's counts, with honest doubt, and their test on later counts."""
