"""Simulated tables beyond the five families, some of which break a search's assumptions."""

from collections.abc import Callable

import networkx as nx
import numpy as np
import pandas as pd

from .scenarios import Array, Mechanism, Rng, additive, linear, random_dag, standardise, structural_model

Problem = tuple[pd.DataFrame, nx.DiGraph]


def _smooth_function(parents: Array, rng: Rng) -> Array:
    """A draw from a Gaussian process of bandwidth 1, by random Fourier features."""
    waves = np.cos(parents @ rng.normal(size=(parents.shape[1], 200)) + rng.uniform(0, 2 * np.pi, 200))
    return waves @ rng.normal(size=200) / 10


def _gaussian_process(parents: Array, rng: Rng) -> Array:
    return _smooth_function(parents, rng) + rng.uniform(0.3, 0.6) * rng.normal(size=len(parents))


def _post_nonlinear(parents: Array, rng: Rng) -> Array:
    inner = _smooth_function(parents, rng) + rng.laplace(0, rng.uniform(0.1, 0.6), len(parents))
    return 1 / (1 + np.exp(-2 * inner))


def _kinetics(parents: Array, rng: Rng) -> Array:
    """Activators and repressors that saturate, with little noise, and that multiplicative."""
    active = 1 / (
        1 + np.exp(-parents * rng.uniform(1, 3, parents.shape[1]) * rng.choice([-1, 1], parents.shape[1]))
    )
    return active.prod(axis=1) * rng.lognormal(0, 0.15, len(parents)) + 0.02 * rng.normal(size=len(parents))


def _of(mechanism: Mechanism, **size: int) -> Callable[[int], Problem]:
    def draw(seed: int) -> Problem:
        data, dag = structural_model(mechanism, seed, **size)
        return pd.DataFrame(data), dag

    return draw


def feedback(seed: int) -> Problem:
    """The equilibrium of a system with five edges turned against the order."""
    rng = np.random.default_rng(seed)
    edges = [
        edge[:: -1 if k < 5 else 1]
        for k, edge in enumerate(rng.permutation(random_dag(15, 24, rng).edges).tolist())
    ]
    weights = np.zeros((15, 15))
    weights[tuple(zip(*edges, strict=True))] = rng.uniform(0.5, 1.0, 24) * rng.choice([-1, 1], 24)
    data = noise = 0.7 * rng.normal(size=(1000, 15))
    for _ in range(200):
        data = np.tanh(data) @ weights + noise
    return pd.DataFrame(data), nx.DiGraph(edges)


def noisy_readings(seed: int) -> Problem:
    """Each column is read with an error, so that no set separates a pair exactly."""
    data, dag = structural_model(_kinetics, seed, rows=600, nodes=18, edges=22)
    return pd.DataFrame(data + 0.25 * np.random.default_rng(seed + 1).normal(size=data.shape)), dag


def hidden_causes(seed: int) -> Problem:
    """Three of 18 columns are not seen. The truth is the edges among the others."""
    data, dag = structural_model(additive, seed, nodes=18, edges=28)
    return pd.DataFrame(data[:, :15]), nx.DiGraph(dag.subgraph(range(15)))


def mixed(seed: int) -> Problem:
    def mechanism(parents: Array, rng: Rng) -> Array:
        values = standardise((linear, additive)[rng.integers(2)](parents, rng))
        cuts = [[], [0.3], [-0.6, 0.5], [-1.2, -0.4, 0.4, 1.2]][rng.integers(4)]
        return np.searchsorted(cuts, values) if cuts else np.exp(0.4 * values)

    return _of(mechanism, nodes=16, edges=24)(seed)


def ratings(seed: int) -> Problem:
    """A questionnaire: every column is on a scale of five."""

    def mechanism(parents: Array, rng: Rng) -> Array:
        return np.searchsorted([-1.2, -0.4, 0.4, 1.2], standardise(linear(parents, rng)))

    data, dag = structural_model(mechanism, seed, rows=600, nodes=15, edges=24)
    roots = [node for node in dag if not dag.in_degree(node)]
    data[:, roots] = np.searchsorted([-1.2, -0.4, 0.4, 1.2], data[:, roots])
    return pd.DataFrame(data), dag


KINDS: dict[str, Callable[[int], Problem]] = {
    "gaussian_process": _of(_gaussian_process, nodes=15, edges=30),
    "post_nonlinear": _of(_post_nonlinear, nodes=15, edges=22),
    "kinetics": _of(_kinetics, rows=500, nodes=20, edges=26),
    "mixed": mixed,
    "ratings": ratings,
    "feedback": feedback,
    "noisy_readings": noisy_readings,
    "hidden_causes": hidden_causes,
}
