"""Features of GPS fixes."""
