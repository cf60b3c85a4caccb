"""Time series: a table with its own past beside it, and the graphs that are learned from such a table."""

from .graphs import collapse, finish, is_lagged, past_of, table_for
from .lagging import Lagged, is_past_label, lag_label, with_lags
