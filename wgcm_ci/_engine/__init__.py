"""All the tests of one table: the variants, the answers that are kept, and results in words."""

from .content import sorted_rows
from .engine import NAMES, Engine, make_engine
from .identity import identity_of
from .results import residual_products
