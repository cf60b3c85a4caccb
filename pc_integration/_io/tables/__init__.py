"""Reading a table as people save it. reader.py tells the formats apart by their content."""

from .cells import tidy
from .decoding import decode
from .reader import TableWarning, check_names, read_table
