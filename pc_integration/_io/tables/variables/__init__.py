"""From a column, of cells or of stored values, to a variable or to the reason why it is none."""

from .categories import categories_of
from .dates import run_with_the_rows
from .deciding import Content, LeftOut, variable_of
from .scales import with_order
from .screening import ends_with_totals
