"""The one table reader behind every format. It takes files as people have saved them."""

from annotator.readers.tables.delimited import header_of, read_table
from annotator.readers.tables.table import Table, key_of

__all__ = ["Table", "header_of", "key_of", "read_table"]
