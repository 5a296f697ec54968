"""One normaliser and one order of precedence, for labels from every kind of source."""
