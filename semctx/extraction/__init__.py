"""Recordings become a feature table, a day's batch at a time and through a cache."""
