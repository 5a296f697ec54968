"""Builds answers.npz from public data."""
