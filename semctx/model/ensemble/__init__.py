"""The classifiers that learn from labels, and how their probabilities are combined."""
