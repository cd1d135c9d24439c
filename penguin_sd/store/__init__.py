"""The SQLite store of workspaces and rooms."""
