"""Builds everyday.semctx from public data."""
