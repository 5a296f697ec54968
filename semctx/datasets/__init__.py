"""Public data sets as feature tables, and a simulator of the thesis app."""
