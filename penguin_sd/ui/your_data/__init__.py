"""The Your data page: each kind of file is shown as it was read, before it is used."""
