"""The controls, charts and text that several pages share."""
