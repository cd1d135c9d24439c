"""The fit on Your data: from a colony's counts to its forecast."""
