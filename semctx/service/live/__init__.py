"""Stored readings become minutes, models and contexts."""
