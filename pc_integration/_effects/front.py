"""`effect`: from a graph and a table to the size of an effect."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import networkx as nx
import pandas as pd

from wgcm_ci import WGCM
from wgcm_ci._border import Contrast, Interface, check_share, estimate_effect, scales_of, warn

from .._analysis import engine_for, graph_for, hidden_nodes
from .._graph import Mark, Marks, directed_part, edges_of, marks_of
from .adjustment import Paths, Question, flow_of, is_bidirected
from .cases import Arrow, Case, Obstacle, cpdag_cases, is_open, pag_case
from .support import deciding_arrows
from .unrolling import Unrolled
from .wording import Wording


@dataclass(frozen=True, eq=False, repr=False)
class Effect:
    """The result of `effect`. Printed, it is the whole answer in sentences."""

    identified: bool
    estimates: pd.DataFrame
    reason: str
    summary: str
    """The estimates in sentences, with a line for each effect that the graph allows."""
    cautions: tuple[str, ...]

    def __repr__(self) -> str:
        answer = [self.summary, self.reason] if self.identified else [self.reason, self.summary]
        return "\n".join(filter(None, [*answer, *self.cautions]))


def effect(
    graph: Any,
    data: Any,
    cause: Hashable,
    outcome: Hashable,
    alpha: float = 0.05,
    *,
    test: str | WGCM = "wgcm",
    **options: Any,
) -> Effect:
    """Estimate how much `outcome` would change if `cause` were changed, along all paths of the graph.

    For a number as the cause, the effect is the average slope. For a binary column or a category, it is the
    average difference from a reference level. Both are in the units of the outcome.

    Parameters
    ----------
    graph
        A DAG, a CPDAG or a PAG on columns of `data`. A DAG may have ``<->`` edges and nodes with
        ``latent=True``. In a graph with lags, the cause may be a node such as "rain (t-2)".
    alpha
        The intervals have confidence 1 - `alpha`. They take the graph to be right.
    test
        A `WGCM` made from `data`, whose caches are then reused.
    **options
        As for `WGCM`, such as `categorical`, `groups` and `time`.

    Returns
    -------
    Effect
        Print it for the answer in sentences. `estimates` is a DataFrame with a row for each effect that the
        graph allows: `adjust_for`, `estimate`, `low` and `high`. If the cause is binary or a category, there
        is a row for each `level` but the reference. Where no causal path leads to the outcome, the effect is
        0 and `adjust_for` is None. `identified` is True if the graph allows exactly one effect, and `reason`
        says why, or what would settle it.

    Warns
    -----
    WGCMWarning
        If the relation is far from a line, if some rows could hardly have had another level of the cause,
        or if the answer rests on an arrow that is not sure.

    Examples
    --------
    >>> import networkx as nx, numpy as np, pandas as pd
    >>> from pc_integration import effect
    >>> age, a, b = np.random.default_rng(0).normal(size=(3, 2000))
    >>> dose = np.abs(age) + a
    >>> table = pd.DataFrame({"age": age, "dose": dose, "pain": age**2 - 0.5 * dose + b})
    >>> graph = nx.DiGraph([("age", "dose"), ("age", "pain"), ("dose", "pain")])
    >>> print(effect(graph, table, "dose", "pain").summary)
    On average, each unit more of dose changes pain by -0.5... This adjusts for age.
    """
    result = find_effect(graph, data, cause, outcome, alpha, test=test, **options)
    for caution in result.cautions:
        warn(caution)
    return result


def find_effect(
    graph: Any,
    data: Any,
    cause: Hashable,
    outcome: Hashable,
    alpha: float = 0.05,
    *,
    test: str | WGCM = "wgcm",
    interface: Interface = "python",
    **options: Any,
) -> Effect:
    """`effect`, which leaves it to the caller to show the cautions."""
    alpha, graph = check_share("alpha", alpha), graph_for(graph, data, options)
    is_pag = _check_graph(graph)
    cause, outcome = _ends(graph, cause, outcome)
    unrolled = Unrolled(graph, cause)
    marks = marks_of(unrolled.graph)
    selected = frozenset(node for node, is_so in unrolled.graph.nodes(data="selected") if is_so)
    question = Question(cause, outcome, frozenset(hidden_nodes(unrolled.graph)), selected)
    cases = [pag_case(marks, question)] if is_pag else cpdag_cases(marks, question, unrolled.copies) or []

    # Each step further into the past costs rows, so the table gets only the nodes that are needed.
    needed = {node for case in cases if isinstance(case.answer, frozenset) for node in case.answer}
    used = nx.restricted_view(unrolled.graph, marks.keys() - needed - set(graph), [])
    engine, position = engine_for(used, data, test, options)
    scales = scales_of(engine, position[cause], position[outcome])

    words = Wording(marks, question, alpha, interface)
    rows: list[tuple[Any, ...]] = []
    paragraphs, cautions = [], []
    for case in cases:
        if isinstance(case.answer, Obstacle):
            sentences = [words.obstacle(case.answer)]
        elif case.answer is None:
            sentences = [words.no_effect()]
            rows += [(None, *Contrast(level, 0.0, 0.0, 0.0)) for level in scales[0].levels[1:] or [None]]
        else:
            given = tuple(node for node in marks if node in case.answer)
            found = estimate_effect(engine, *scales, [position[node] for node in given], alpha)
            sentences = [words.contrast(contrast, *scales) for contrast in found.contrasts]
            sentences.append(words.basis(given, found.rows, len(engine.frame)))
            rows += [(given, *contrast) for contrast in found.contrasts]
            cautions += [*found.cautions, *map(words.doubt, found.doubts)]
        conditions = [list(map(unrolled.original, arrows)) for arrows in case.conditions]
        paragraphs.append(words.paragraph(conditions, sentences))
    unsure = [edge[:2] for edge in edges_of(unrolled.graph) if edge.is_one_way and edge.is_sure is False]
    if arrows := [unrolled.original(arrow) for case in cases for arrow in deciding_arrows(case, unsure)]:
        cautions.append(words.unsure(list(dict.fromkeys(arrows))))

    edges = _once(map(unrolled.original, _open_edges(marks, question, cases)))
    reason = words.reason(cases, edges) if cases else words.too_many(edges)
    summary = "\n".join(paragraph for paragraph in paragraphs if paragraph != reason)
    identified = len(cases) == 1 and not isinstance(cases[0].answer, Obstacle)
    table = _as_table(rows, has_levels=bool(scales[0].levels))
    return Effect(identified, table, reason, summary, _distinct(cautions))


def possible_causes(graph: nx.Graph, outcome: Hashable) -> list[Hashable]:
    """The measured nodes from which a causal path could lead to the outcome, the nearest first."""
    _check_graph(graph)
    outcome = _node(graph, outcome, "outcome")
    steps = nx.single_source_shortest_path_length(flow_of(marks_of(graph)).reverse(copy=False), outcome)
    return [node for node in steps if node != outcome and node not in hidden_nodes(graph)]


def _check_graph(graph: nx.Graph) -> bool:
    """Whether it is a PAG. A file with arrows and <-> alone is called one too, but means a DAG."""
    if graph.graph.get("kind") == "summary":
        raise ValueError("A collapsed graph has lost its lags. Pass the graph that the search returned.")
    marks = marks_of(graph)
    if not graph.is_directed():
        raise ValueError("A graph without directions says nothing of effects. Pass a DAG, a CPDAG or a PAG.")
    pairs = [(u, v) for u in marks for v in marks[u]]
    is_drawn = "evidence" not in graph.graph and any(is_bidirected(marks, *pair) for pair in pairs)
    is_pag = any(marks[u][v] is Mark.CIRCLE for u, v in pairs) or (
        graph.graph.get("kind") == "PAG" and not is_drawn
    )
    if not is_pag and not nx.is_directed_acyclic_graph(arrows := directed_part(marks)):
        cycle = [u for u, _ in nx.find_cycle(arrows)]
        raise ValueError(f"The arrows form a cycle through {cycle}. Remove or reverse one of them.")
    return is_pag


def _ends(graph: nx.Graph, cause: Hashable, outcome: Hashable) -> tuple[Hashable, Hashable]:
    cause, outcome = _node(graph, cause, "cause"), _node(graph, outcome, "outcome")
    if cause == outcome:
        raise ValueError(f"cause and outcome are both {cause!r}. Name two different nodes.")
    if int(graph.nodes[outcome].get("lag", 0)):
        raise ValueError(f"The outcome {outcome!r} is in the past. Name {graph.nodes[outcome]['column']!r}.")
    return cause, outcome


def _node(graph: nx.Graph, name: Hashable, argument: str) -> Hashable:
    """Files keep names as text, so the node "1" is the column 1."""
    if not isinstance(name, Hashable):
        raise TypeError(f"{argument} must be the name of one node, not {type(name).__name__}.")
    nodes = {str(node): node for node in graph}
    if str(name) not in nodes:
        spelling = {text.casefold(): text for text in nodes}
        close = get_close_matches(str(name).casefold(), spelling, n=1)
        hint = f"Did you mean {spelling[close[0]]!r}?" if close else "Name one of its nodes."
        raise ValueError(f"The {argument} {name!r} is not in the graph. {hint}")
    if nodes[str(name)] in hidden_nodes(graph):
        raise ValueError(f"The {argument} {name!r} is a latent or selected node. Name a measured one.")
    return nodes[str(name)]


def _open_edges(marks: Marks, question: Question, cases: list[Case]) -> list[Arrow]:
    """Those that decide between the cases; or, if those were too many, all that start a causal path."""
    if cases:
        return [arrow for case in cases for arrows in case.conditions for arrow in arrows]
    return [(question.cause, v) for v in Paths(marks, question).first if is_open(marks, question.cause, v)]


def _once(edges: Iterable[Arrow]) -> list[Arrow]:
    found: dict[frozenset[Hashable], Arrow] = {}
    for edge in edges:
        found.setdefault(frozenset(edge), edge)
    return list(found.values())


def _distinct(cautions: list[str]) -> tuple[str, ...]:
    """Several sets may give the same caution with other figures. Its first words tell which it is."""
    found: dict[str, str] = {}
    for caution in cautions:
        found.setdefault(caution[:30], caution)
    return tuple(found.values())


def _as_table(rows: list[tuple[Any, ...]], *, has_levels: bool) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=["adjust_for", *Contrast._fields], dtype=object)
    table = table.astype(dict.fromkeys(Contrast._fields[1:], float))
    return table if has_levels else table.drop(columns="level")
