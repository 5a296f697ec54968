"""Building the everyday model from public data, and a person's model on top of it."""
