"""Clusters of columns whose edges one hidden quantity would explain.

Say that each column is x_i = a_i h + e_i, where the e_i are unrelated to each other. If h is not in the
table, no set of columns separates any two of them, and a search joins them densely. The test fits this model
to the covariances, and looks at the correlations that are left between the e_i. It tries two kinds of h:

- a common cause, such as the trait behind a questionnaire's items. Then cov(x_i, x_j) = a_i a_j. This is
  Spearman's one-factor model, and we fit it to normal scores.
- the row's total, which scales counts and shares. On their logarithms every a_i is 1, but h may depend on
  the e_i. Then cov(x_i, x_j) = u_i + u_j, where u_i = var(h) / 2 + cov(h, e_i).

Columns that do not fit are dropped, the worst first, until the rest do. Those form a cluster if the graph has
more edges among them than a tree has, and few other edges that h leaves unexplained.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import ndtri

from wgcm_ci._border import Column, Doubt, listed

from .._asking import Pair

Fit = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From the columns' covariances to the a_i, and the part of the covariances that is due to h."""

_FEWEST = 4  # any three columns fit one factor
_TOLERANCE = 0.08  # the typical correlation that may be left beyond chance, since real items are never pure
_MOST_LEFT = 0.15  # of a column's squared correlations
_MOST_OTHERS = 0.6  # edges of its columns that a cluster leaves unexplained, for each that it explains
_LEAST_OWN = 0.03  # of a column's variance. With less, the column is the quantity, which is then not hidden


def cluster_doubts(columns: Sequence[Column], edges: Iterable[Pair]) -> dict[Pair, Doubt]:
    """Those of the edges that a hidden quantity would explain. A node is a position in `columns`."""
    graph = nx.Graph(edges)
    graph.remove_nodes_from([j for j in graph if columns[j].kind in ("categorical", "constant")])
    nodes = sorted(node for part in _dense_parts(graph) for node in part)
    if not nodes:
        return {}
    scores = pd.DataFrame({j: _normal_scores(columns[j]) for j in nodes})
    logs = pd.DataFrame({j: values for j in nodes if (values := _logarithms(columns[j])) is not None})
    doubts: dict[Pair, Doubt] = {}
    found = [*_clusters(graph, scores, scores, _common_cause), *_clusters(graph, logs, scores, _row_total)]
    for members, explained in sorted(found, key=lambda cluster: -len(cluster[1])):
        if doubts.keys().isdisjoint(explained):
            names = listed(sorted(repr(columns[j].name) for j in members))
            detail = f"a hidden common cause, or the row's total, would explain the edges among {names}"
            doubts |= dict.fromkeys(explained, Doubt("cluster", detail))
    return doubts


def _dense_parts(graph: nx.Graph) -> list[set[int]]:
    """The connected parts that have more edges than a tree with one further edge."""
    parts = nx.connected_components(graph)
    return [part for part in parts if graph.subgraph(part).number_of_edges() > len(part) >= _FEWEST]


def _normal_scores(column: Column) -> np.ndarray:
    ranks = pd.Series(column.values).rank().to_numpy()
    scores = ndtri(ranks / (len(ranks) - column.missing + 1))
    return scores / np.nanstd(scores)


def _logarithms(column: Column) -> np.ndarray | None:
    """None unless the column could be a count or a share. A zero counts as half the least other value."""
    if column.kind != "continuous" or column.source.dtype.kind not in "iuf":
        return None
    values = column.source.to_numpy(dtype=float, na_value=np.nan)
    return None if np.nanmin(values) < 0 else np.log(np.maximum(values, values[values > 0].min() / 2))


def _common_cause(covariances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Least squares off the diagonal, by steps in which each loading moves halfway to its best value."""
    between = covariances - np.diag(covariances.diagonal())
    loadings = between[np.argmax((between**2).sum(axis=1))]
    for _ in range(30):
        best = between @ loadings / (loadings @ loadings - loadings**2 + 1e-12)
        if np.abs(best - loadings).max() < 1e-3:
            break
        loadings = (loadings + best.clip(-1, 1)) / 2  # the scores have a variance of 1
    return loadings, np.outer(loadings, loadings)


def _row_total(covariances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Least squares off the diagonal, which here has a closed form."""
    sums, count = covariances.sum(axis=1) - covariances.diagonal(), len(covariances)
    parts = (sums - sums.sum() / (2 * count - 2)) / (count - 2)
    return np.ones(count), parts[:, None] + parts


def _clusters(
    graph: nx.Graph, table: pd.DataFrame, scores: pd.DataFrame, fit: Fit
) -> Iterator[tuple[list[int], list[Pair]]]:
    """Each cluster's columns, and the edges among them that the hidden quantity explains."""
    present = table.notna().to_numpy(dtype=float)
    covariances, chance = table.cov(min_periods=3).fillna(0).to_numpy(), 1 / (present.T @ present + 1)
    np.fill_diagonal(chance, 0)
    left = graph.subgraph(table.columns).copy()
    while parts := _dense_parts(left):
        members = sorted(min(parts, key=min))
        among = np.ix_(*[table.columns.get_indexer(members)] * 2)
        kept, loadings, is_explained = _fitting_part(covariances[among], chance[among], fit)
        members = [members[i] for i in kept] or members
        pairs = ((members[i], members[j]) for i, j in np.argwhere(is_explained))
        explained = nx.Graph(pair for pair in pairs if graph.has_edge(*pair))
        # A column may fit as a faint echo of h, while most of its edges lie elsewhere.
        core = sorted(node for node, degree in explained.degree if degree > graph.degree[node] / 2)
        edges = sorted((min(pair), max(pair)) for pair in explained.subgraph(core).edges)
        # A tree needs no hidden quantity, since one of its columns can play that part.
        if len(edges) >= max(len(core) + 1, 6):
            others = graph.subgraph(core).number_of_edges() - len(edges)
            others += _own_ties(graph, table[core], loadings[np.isin(members, core)], scores)
            if others <= len(edges) * _MOST_OTHERS:
                yield core, edges
                members = core
        left.remove_nodes_from(members)


def _own_ties(graph: nx.Graph, cluster: pd.DataFrame, loadings: np.ndarray, scores: pd.DataFrame) -> int:
    """How many edges leave the cluster, other than by way of h.

    Some columns of any dense graph fit by accident. But a column that meets the cluster through h covaries
    with each member in proportion to its a_i, and in an ordinary graph each member has ties of its own.
    """
    count, spreads = 0, cluster.std().to_numpy()
    for node in nx.node_boundary(graph, cluster.columns):
        direct = cluster.corrwith(scores[node]).fillna(0).to_numpy()
        slopes = loadings / spreads
        through_h = slopes * (slopes @ direct) / (slopes @ slopes)
        allowed = np.minimum(np.abs(through_h) / 2, _TOLERANCE + len(cluster) ** -0.5)
        is_own = np.abs(direct - through_h) > allowed
        count += sum(graph.has_edge(node, member) for member in cluster.columns[is_own])
    return count


def _fitting_part(
    covariances: np.ndarray, chance: np.ndarray, fit: Fit
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The positions of columns that fit together, their a_i, and which of their pairs are explained.

    `chance` is the mean square of each pair's correlation if the two are unrelated.
    """
    kept = np.arange(len(covariances))
    while len(kept) >= _FEWEST:
        total, noise = (matrix[kept][:, kept] for matrix in (covariances, chance))
        loadings, shared = fit(total)
        left = total - shared
        own = left.diagonal() / total.diagonal()
        np.fill_diagonal(left, np.maximum(own, _LEAST_OWN) * total.diagonal())
        before, after = _squared_correlations(total), _squared_correlations(left)
        signal, misfit, luck = (each.sum(axis=1) / (len(kept) - 1) for each in (before, after, noise))
        allowed = np.minimum(_TOLERANCE**2 + 2 * luck, _MOST_LEFT * signal + luck)
        # A column must fit, and must be related to the others in the first place.
        badness = np.maximum(misfit / allowed, 4 * luck / (signal + 1e-12))
        if badness.max() <= 1:
            is_explained = after < np.maximum(4 * _TOLERANCE**2, 9 * noise)
            return kept, loadings, is_explained & (own.min() > _LEAST_OWN)
        kept = np.sort(kept[np.argsort(badness, kind="stable")[: -(1 + len(kept) // 15)]])
    return kept[:0], np.zeros(0), np.zeros((0, 0), bool)


def _squared_correlations(covariances: np.ndarray) -> np.ndarray:
    squares = covariances**2 / np.outer(covariances.diagonal(), covariances.diagonal())
    return squares - np.eye(len(squares))
