"""The one table reader behind every format. It takes files as people have saved them."""

from annotator.tables.pieces import Pieces
from annotator.tables.reading import header_of, read_pieces, read_table
from annotator.tables.table import Table, key_of

__all__ = ["Pieces", "Table", "header_of", "key_of", "read_pieces", "read_table"]
