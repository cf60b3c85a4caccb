"""Why a result may be wrong, and what its reader can do. Every doubt is titled and given its remedy here."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Interface = Literal["python", "command"]


class Cause(NamedTuple):
    title: str
    python: str
    """The remedy in Python. `{}` stands for a doubt's `argument`."""
    command: str = ""
    """The remedy on the command line, if it differs."""
    hides: bool = False
    """Whether it can hide a dependence. The other causes can only make one up."""


CAUSES = {  # the most serious first
    "untested": Cause(
        "Too few rows have both columns, so the pair was not tested",
        "collect rows that have both columns, or fill in the missing values",
        hides=True,
    ),
    "few groups": Cause(
        "There are too few independent groups",
        "bring more groups, or condition on the group too: pass its column's values as groups=, so that "
        "the column stays a variable, and list it in categorical=",
        "bring more groups, or condition on the group too: make it the first tier, as in --tiers {} '*'",
        hides=True,
    ),
    "few groups held": Cause(
        "There are too few independent groups, also with the group held fixed",
        "bring more groups",
        hides=True,
    ),
    "few times": Cause(
        "There are too few distinct times",
        "if the same people or sites were measured each time, pass those as groups=; or else drop time= "
        "and condition on the time as a category",
        "if the same people or sites were measured each time, name those with --groups; or else name the "
        "time with --categorical in place of --time",
        hides=True,
    ),
    "memory": Cause(
        "The series is too short, given how long its memory is",
        "bring a longer series, pass trend=True, or test the changes from one time to the next",
        "bring a longer series, pass --trend, or test the changes from one time to the next",
        hides=True,
    ),
    "copies": Cause(
        "Rows are repeated",
        "drop the copies, or pass groups= with what identifies the original row",
        "drop the copies, or pass --groups with the column that identifies the original row",
    ),
    "trend": Cause("A shared trend could explain the dependence", "pass trend=True", "pass --trend"),
    "drift": Cause(
        "Columns drift along the rows",
        "if the rows are a series, pass time={0!r} to read_table, and then time={0!r} and trend=True here",
        "if the rows are a series, pass --time {} --trend",
    ),
    "cycle": Cause("A shared cycle could explain the dependence", "pass seasons={}", "pass --seasons {}"),
    "neighbours": Cause(
        "Neighbouring rows depend on each other",
        "pass time= for a series, or groups= for rows from the same site or person",
        "pass --time for a series, or --groups for rows from the same site or person",
    ),
    "cluster": Cause(
        "One hidden quantity would explain a whole cluster of edges",
        "replace these columns by one score, such as their mean; if they are counts or shares of a total, "
        "replace each by the logarithm of its ratio to a reference",
    ),
    "gaps": Cause(
        "Missing values could have made the edge",
        "find out why the values are missing, and fill them in from the columns that decide it",
    ),
    "chance": Cause(
        "Chance could explain the edge, among so many pairs",
        "pass correction='bh' to drop such edges, or bring more rows",
        "pass --correction bh to drop such edges, or bring more rows",
    ),
    "few rows": Cause(
        "There are too few rows for the test", "bring more rows, or merge rare categories", hides=True
    ),
    "stand-ins": Cause(
        "Closely related columns hide each other's edges",
        "drop all but one of the closely related columns, or merge them into one",
        hides=True,
    ),
    "determined": Cause(
        "A column has no variation left to test",
        "drop the columns that are constant or computed from others",
        hides=True,
    ),
    "unexplained": Cause(
        "Two columns are strongly related, and nothing in the graph explains why",
        "if you know that one causes the other, require that edge with knowledge=",
        "if you know that one causes the other, require that edge with --knowledge",
        hides=True,
    ),
    "misfit": Cause(
        "The regressions could not follow how the columns depend on the conditioning set",
        "bring more rows, or transform the columns that have heavy tails or were computed from others",
    ),
}

# Files of the first two releases hold a doubt as text alone, which has one of these phrases.
_PHRASES = {
    "Too few rows": "untested",
    "too few groups": "few groups",
    "the series differ": "few groups",
    "too few times": "few times",
    "the memory is too long": "memory",
    "rows are repeated": "copies",
    "neighbouring rows": "neighbours",
    "the regressions miss": "misfit",
    "left almost nothing": "stand-ins",
    "strongly dependent": "unexplained",
    "is a function of": "determined",
    "is constant": "determined",
}
_JOINT = ". Also, "


class Doubt(NamedTuple):
    cause: str
    """A key of `CAUSES`."""
    detail: str
    """What was found in this case, as a clause with no remedy and no full stop."""
    argument: str = ""
    """What the remedy says to pass, if it names a value."""

    @property
    def hides(self) -> bool:
        return CAUSES[self.cause].hides

    def remedy(self, interface: Interface = "python") -> str:
        cause = CAUSES[self.cause]
        return ((interface == "command" and cause.command) or cause.python).format(self.argument or "COLUMN")


Doubts = tuple[Doubt, ...]


def worded(doubts: Iterable[Doubt], interface: Interface = "python") -> str:
    """Each doubt with its remedy; empty if there is none."""
    return _JOINT.join(f"{doubt.detail}; {doubt.remedy(interface)}" for doubt in doubts)


def doubts_of_text(text: str) -> Doubts:
    """The doubts that an earlier release saved as text. Today's remedies replace those in it."""
    return tuple(
        Doubt(
            next((_PHRASES[p] for p in _PHRASES if p in part), "few rows"),
            part.partition("; ")[0].rstrip("."),
        )
        for part in text.split(_JOINT)
        if part
    )
