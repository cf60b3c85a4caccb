"""From the names and patterns of some knowledge to the columns of a table."""

import fnmatch
import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches
from itertools import chain, product
from typing import Any

Names = Sequence[Sequence[Hashable]]


class InTier(str):
    """A tier's pattern, which stands only for the columns that it puts in the tier."""


def is_pattern(name: Hashable) -> bool:
    return isinstance(name, str) and ("*" in name or "?" in name)


def resolve(required: Names, forbidden: Names, tiers: Names, labels: list[Hashable]) -> dict[str, Any]:
    """The same knowledge in the table's own labels. Where two rules clash, a name wins over a pattern."""
    exact, matched = _look_up(map(str, chain(*required, *forbidden, *tiers)), labels)

    def columns(name: Hashable) -> list[Hashable]:
        return [exact[str(name)]] if str(name) in exact else matched[str(name)]

    def vagueness(name: Hashable) -> int:
        return 0 if str(name) in exact else 2 if name == "*" else 1

    claims = _least((column, vagueness(name)) for name in chain(*tiers) for column in columns(name))

    def in_tier(name: Hashable) -> list[Hashable]:
        return [column for column in columns(name) if claims[column] == vagueness(name)]

    def edges(pairs: Names) -> dict[Any, int]:
        return _least(
            (edge, sum(map(vagueness, pair)))
            for pair in pairs
            for edge in product(
                *(in_tier(name) if isinstance(name, InTier) else columns(name) for name in pair)
            )
            if edge[0] != edge[1]
        )

    musts, must_nots = edges(required), edges(forbidden)
    return {
        "required": [edge for edge, rank in musts.items() if rank <= must_nots.get(edge, rank)],
        "forbidden": [edge for edge, rank in must_nots.items() if rank <= musts.get(edge, rank)],
        "tiers": [[column for name in tier for column in in_tier(name)] for tier in tiers],
    }


def _least(ranked: Iterable[tuple[Any, int]]) -> dict[Any, int]:
    least: dict[Any, int] = {}
    for key, rank in ranked:
        least[key] = min(rank, least.get(key, rank))
    return least


def _look_up(
    names: Iterable[str], labels: list[Hashable]
) -> tuple[dict[str, Hashable], dict[str, list[Hashable]]]:
    """The column that each name is, and the columns that each pattern matches."""
    columns = {str(label): label for label in labels}
    # Tetrad saves a blank in a name as a dot, and some systems write an accent apart from its letter.
    respelt = {
        _composed(name.replace(" ", blank)): label for blank in ". " for name, label in columns.items()
    }
    exact, matched = {}, {}
    unknown: list[str] = []
    for name in dict.fromkeys(names):
        if name in columns or _composed(name) in respelt:
            exact[name] = columns[name] if name in columns else respelt[_composed(name)]
            continue
        pattern = re.compile(fnmatch.translate(name.replace("[", "[[]")))
        matched[name] = [label for text, label in columns.items() if pattern.match(text)]
        if not matched[name]:
            close = get_close_matches(name, list(columns), n=1) if len(unknown) < 20 else []
            hint = " (a pattern that matches none)" if is_pattern(name) else ""
            unknown.append(f"{name!r} (did you mean {close[0]!r}?)" if close else f"{name!r}{hint}")
    if unknown:
        raise ValueError(f"The knowledge names columns that the data lacks: {', '.join(unknown)}.")
    return exact, matched


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)
