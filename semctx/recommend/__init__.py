"""Context in the forms that a recommender needs."""
