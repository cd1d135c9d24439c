"""The parts of the Checks page's fit to counts."""
