"""Quick regressions on a sample of the rows. They guide a search, and decide nothing that a test must."""

from .likelihood import MOST_PARENTS, Score
from .quick_fits import QuickFits
