"""The colours of scenarios, on every page and in every export."""

# Okabe and Ito's colour-blind-safe set. Its yellow and black give way to tones that show on light and dark.
PALETTE = ("#1380C4", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#8C6BD6", "#A39A1C")
NEUTRAL = "#858B93"
"""Doing nothing, and whatever else is only there to compare with."""
