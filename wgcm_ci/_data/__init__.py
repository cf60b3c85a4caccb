"""The table, checked and typed once; and the rows and columns of it that one test uses."""

from .clock import Clock
from .columns import FEWEST_ROWS, Column, position_of, read_columns
from .degenerate import CONSEQUENCE, check_table, warn_of_constants
from .grouping import FEWEST_GROUPS, Grouping, Timeline, is_label, read_grouping, read_timeline, split_rows
from .libraries import to_pandas
from .orders import fit_order, joint_order
from .precision import CLOSE_FIT, precision_of
from .repeats import can_repeat, copies_per_row
from .sample import Given, Sample, TooFewRowsError
from .suspects import suspicions, warn_of_suspects
from .table import as_frame, check_distinct, side_by_side
from .ties import row_keys, share_of_ties
from .variable import Variable, indicators, kurtosis, make_variable, squash
