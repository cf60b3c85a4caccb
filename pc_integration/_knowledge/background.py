"""causal-learn's `BackgroundKnowledge`, read into the arguments of `Knowledge`, with its own meaning."""

import re
from collections.abc import Hashable
from itertools import permutations, product
from typing import Any

from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge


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
        try:
            expression = re.compile(pattern)
        except re.error as error:
            raise ValueError(f"The pattern {pattern!r} is no regular expression: {error}.") from None
        for spelling in (names, defaults):
            if found := [label for name, label in spelling.items() if expression.match(name)]:
                return found
        raise ValueError(f"The pattern {pattern!r} matches the start of no column's name.")

    def edges(by_node: set[Any], by_pattern: set[Any]) -> list[tuple[Hashable, ...]]:
        pairs = [(column(u), column(v)) for u, v in by_node]
        pairs += [pair for u, v in by_pattern for pair in product(matching(u), matching(v))]
        return sorted(((u, v) for u, v in pairs if u != v), key=str)

    # tier_map still lists a node under the tiers that it was moved from.
    tiers: dict[int, list[Hashable]] = {rank: [] for rank in sorted(knowledge.tier_map)}
    for node, rank in sorted(knowledge.tier_value_map.items(), key=lambda item: str(column(item[0]))):
        tiers[rank].append(column(node))
    forbidden = edges(knowledge.forbidden_rules_specs, knowledge.forbidden_pattern_rules_specs)
    for rank in sorted(getattr(knowledge, "forbidden_within_tiers", ())):
        forbidden += permutations(tiers[rank], 2)
    required = edges(knowledge.required_rules_specs, knowledge.required_pattern_rules_specs)
    return {"required": required, "forbidden": forbidden, "tiers": [tier for tier in tiers.values() if tier]}
