"""Logs, a table, DataFrames or a study's export, opened once as a `Source`.

`opening.open_source` decides what was given, and `source.Source` has the views of it.
"""
