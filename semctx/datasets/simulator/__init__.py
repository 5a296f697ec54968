"""Simulated days of one person, written as the thesis's app would log them.

The signals are caricatures. They exercise the whole pipeline, and say nothing about accuracy.
"""

from semctx.datasets.simulator.logs import TIMEZONE, simulate

__all__ = ["TIMEZONE", "simulate"]
