"""A region's files: its TOML, a census to fit, and its reports."""
