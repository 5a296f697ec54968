"""What the order of windows says: smoothing, and micro to macro activities."""
