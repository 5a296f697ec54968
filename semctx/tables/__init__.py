"""The feature table's contract, and writing tables and other outputs safely."""
