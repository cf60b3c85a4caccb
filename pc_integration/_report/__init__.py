"""One HTML page about a graph and its table: the facts, the figures, and templates/ for the markup."""

from .page import check_page, report, write_report
from .rerun import Origin
