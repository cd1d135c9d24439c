"""Penguins against the catches near their islands: Robinson and Butterworth (2010)."""
