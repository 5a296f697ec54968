"""Logs of any known format become one Recording for each person."""

from annotator.readers.study import read_logs

__all__ = ["read_logs"]
