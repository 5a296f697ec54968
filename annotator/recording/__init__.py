"""A person's readings are put in order, and cut into windows."""
