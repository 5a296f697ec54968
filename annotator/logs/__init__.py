"""Logs of any known format become one Recording for each person. Start at `reading.py`."""
