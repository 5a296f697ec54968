"""Logs of any known format become one Recording for each person. `study` is the way in."""
