"""Whether context helps a recommender, beyond the time of day. Start at `trial.py`."""
