"""Results for people to read: tables, workbooks and the memo."""
