"""A study's people, their tokens, and how their part is going."""
