"""Knowledge as Tetrad and causal-learn keep it, read into the arguments of `Knowledge`."""

import os
import re
from collections.abc import Hashable
from itertools import chain, permutations, product
from pathlib import Path
from typing import Any

from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

_SECTIONS = {"addtemporal": "tiers", "forbiddirect": "forbidden", "requiredirect": "required"}
_TIER_NUMBER = re.compile(r"(\d+)([*-]*)")


def read_tetrad(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A * after a tier's number forbids edges within it; a - lets it cause only the next tier."""
    edges: dict[str, list[tuple[str, ...]]] = {"required": [], "forbidden": []}
    tiers: dict[int, list[str]] = {}
    flags: dict[int, str] = {}
    section = None
    for number, words in _tetrad_lines(path):
        if len(words) == 1 and words[0].lower() in _SECTIONS:
            section = _SECTIONS[words[0].lower()]
        elif section == "tiers" and (match := _TIER_NUMBER.fullmatch(words[0])):
            tier = int(match[1])
            tiers.setdefault(tier, []).extend(words[1:])
            flags[tier] = flags.get(tier, "") + match[2]
        elif section in edges and len(words) == 2:
            edges[section].append(tuple(words))
        else:
            expected = {None: f"one of {[*_SECTIONS]}", "tiers": "a tier's number and its columns"}
            raise ValueError(
                f"'{path}', line {number}: expected {expected.get(section, 'a cause and an effect')}, "
                f"found {' '.join(words)!r}."
            )
    for tier, names in tiers.items():
        if "*" in flags[tier]:
            edges["forbidden"] += permutations(dict.fromkeys(names), 2)
        if "-" in flags[tier]:
            edges["forbidden"] += product(names, chain(*(tiers[t] for t in tiers if t > tier + 1)))
    return {**edges, "tiers": [tiers[tier] for tier in sorted(tiers)]}


def _tetrad_lines(path: str | os.PathLike[str]) -> list[tuple[int, list[str]]]:
    """The number and the words of each line after the heading, without comments."""
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"'{path}' is not UTF-8 text. Save the knowledge file as that.") from None
    numbered = enumerate(map(str.split, text.splitlines()), start=1)
    lines = [(number, words) for number, words in numbered if words and not words[0].startswith("//")]
    if not lines or lines[0][1][0].lower() != "/knowledge":
        raise ValueError(f"'{path}' is not a Tetrad knowledge file: its first line must be /knowledge.")
    return lines[1:]


def read_background_knowledge(knowledge: Any, columns: list[Hashable] | None) -> dict[str, Any]:
    if not isinstance(knowledge, BackgroundKnowledge):
        raise TypeError(f"Expected causal-learn's BackgroundKnowledge, not {type(knowledge).__name__}.")
    names = {str(label): label for label in columns or []}
    # Where a column is really called X2, that name cannot also mean the second column.
    ambiguous = any(re.fullmatch(r"X\d+", name) for name in names)
    defaults = {} if ambiguous else {f"X{j}": label for j, label in enumerate(columns or [], start=1)}
    known = defaults | names

    def column(node: Any) -> Hashable:
        return known.get(node.get_name(), node.get_name())

    def matching(pattern: str) -> list[Hashable]:
        if columns is None:
            raise ValueError(
                f"The rule with the pattern {pattern!r} needs the table's columns: pass columns=."
            )
        for spelling in (names, defaults):
            if found := [label for name, label in spelling.items() if re.fullmatch(pattern, name)]:
                return found
        raise ValueError(f"The pattern {pattern!r} matches the whole name of no column.")

    def edges(by_node: set[Any], by_pattern: set[Any]) -> list[tuple[Hashable, ...]]:
        pairs = [(column(u), column(v)) for u, v in by_node]
        pairs += [pair for u, v in by_pattern for pair in product(matching(u), matching(v))]
        return sorted(((u, v) for u, v in pairs if u != v), key=str)

    tiers = {rank: sorted(map(column, nodes), key=str) for rank, nodes in sorted(knowledge.tier_map.items())}
    forbidden = edges(knowledge.forbidden_rules_specs, knowledge.forbidden_pattern_rules_specs)
    for rank in sorted(getattr(knowledge, "forbidden_within_tiers", ())):
        forbidden += permutations(tiers[rank], 2)
    required = edges(knowledge.required_rules_specs, knowledge.required_pattern_rules_specs)
    return {"required": required, "forbidden": forbidden, "tiers": [tier for tier in tiers.values() if tier]}
