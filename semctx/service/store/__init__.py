"""The database, and every query on it."""
