"""Logs, a table or a study's export, opened once as one kind of object."""
