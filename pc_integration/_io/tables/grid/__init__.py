"""From a text, or the rows of a sheet, to named columns of cells."""

from .body import Body, table_of_rows, table_of_text
from .decoding import as_utf8, decode
