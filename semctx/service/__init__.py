"""The live service: phones push readings, and recommenders ask for context."""
