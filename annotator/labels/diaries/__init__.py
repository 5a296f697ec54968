"""Diaries as people type them, and the interval exports of annotation tools."""
