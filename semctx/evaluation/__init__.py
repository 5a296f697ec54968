"""How well a config does on rows that its model has not seen."""
