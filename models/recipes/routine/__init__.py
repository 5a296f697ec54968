"""Builds routine.npz from public data."""
