"""Reading a table as people save it.

formats/ unpacks a file and tells what it is. grid/ finds the table among the rows of a text or a sheet.
variables/ turns each column into numbers or categories, or leaves it out. reader.py joins the three.
"""

from .grid import decode
from .reader import TableWarning, check_names, read_table
from .spelling import tidy
