"""One test on one sample: residuals from ever stronger regressions, until their misfit is harmless."""

from .climb import climb
from .nearest_rows import nearest
from .residuals import residuals_of
