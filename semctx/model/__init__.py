"""A fitted model, its file, and the stages by which it predicts. Start at prediction.py."""
