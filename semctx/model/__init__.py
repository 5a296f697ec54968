"""A fitted model: its members, its post-processing, its predictions and its file."""
