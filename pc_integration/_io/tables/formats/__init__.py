"""From a file to its columns, whatever its packing and format. Both are told by the content."""

from .packing import copy_of
from .signatures import open_table
