"""Plots of one test, and of a selection of predictors."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wgcm_ci import WGCM
from wgcm_ci._border import engine_of

from .canvas import BLUE, GREY, INK, ORANGE, new_figure
from .labels import label, text_style

_MOST_POINTS = 3000
_MOST_CATEGORIES = 20
_NAME_WIDTH = 40
_SMALLEST_PVALUE = 1e-16  # longer bars would flatten the ones near the threshold


def draw_test(
    test: WGCM | pd.DataFrame | np.ndarray,
    x: Any,
    y: Any,
    given: Any = (),
    *,
    along: Hashable | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the products of the residuals of `x` and `y` along the column that drove their test.

    If `x` and `y` are independent given the other columns, the products average zero everywhere. The plot
    shows their means in bins with 95% intervals, and the cut of the weight that gave the statistic.

    Parameters
    ----------
    test
        A `WGCM`, or a table to make one from with the default options.
    x, y, given
        Columns, as for `WGCM.test`.
    along
        The column on the horizontal axis. By default that of the weight; if the weight has none, one
        of `given`, or else `x`.
    ax
        Axes to draw on. By default, a new figure.

    Examples
    --------
    >>> from pc_integration import draw_test, read_table
    >>> table = read_table("examples/greenhouse.csv", drop=["plot_id"])
    >>> ax = draw_test(table, "growth", "harvest", ["mould"], along="temperature")
    >>> ax.get_xlabel()
    'temperature'
    """
    test = test if isinstance(test, WGCM) else WGCM(test)
    result = test.test(x, y, given)
    products = test.residual_products(x, y, given)
    xs, ys, zs = (_names(test, columns, "columns") for columns in (x, y, given))
    choices = (result.weight_column, *zs, *xs) if along is None else _names(test, along, "along")
    along = next(name for name in choices if name is not None)
    column = test.frame[along].iloc[products.index].set_axis(products.index).dropna()
    products = products.loc[column.index]

    ax = ax or test_axes(new_figure())
    x_name, y_name, given_names = (", ".join(map(str, names)) for names in (xs, ys, zs))
    given_names = given_names if len(given_names) < 90 else f"{len(zs)} columns"
    question = label(f"{x_name} and {y_name}" + (f" given {given_names}" if zs else ""), 64)
    style = text_style([question, str(along)])
    if test.column_types[along] in ("continuous", "ordinal"):
        _plot_along_numbers(ax, column.astype(float), products)
        if along == result.weight_column and isinstance(result.weight_cut, float):
            ax.axvline(result.weight_cut, color=ORANGE, linestyle="dashed", label="cut of the weight")
    else:
        _plot_along_categories(ax, column, products)
    ax.axhline(0, color=INK, linewidth=0.8)
    verdict = f"p = {result.pvalue:.2g}" + ("" if result.reliable else " (unreliable)")
    ax.set_title(f"{question}\n{verdict}", loc="left", fontsize=11, **style)
    ax.set_xlabel(label(along, 64), **style)
    features = label(f"{result.x_feature} \N{MULTIPLICATION SIGN} {result.y_feature}", 44)
    ax.set_ylabel(f"product of residuals\n{features}", **style)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(fontsize=8, loc="upper right")
    return ax


def draw_significance(table: pd.DataFrame, *, top: int | None = 30, ax: Axes | None = None) -> Axes:
    """Plot the adjusted p-values of `feature_significance`, smallest first, against its alpha.

    `top` is the most predictors to show, or None for all. Unreliable tests are hatched.

    Examples
    --------
    >>> from pc_integration import draw_significance, read_table
    >>> from wgcm_ci import feature_significance
    >>> table = read_table("examples/greenhouse.csv", drop=["plot_id"])
    >>> found = feature_significance(table[["vents", "growth", "mould"]], table["harvest"])
    >>> ax = draw_significance(found, top=2)
    >>> sorted(label.get_text() for label in ax.get_yticklabels())
    ['growth', 'mould']
    """
    needed = {"pvalue", "pvalue_adjusted", "significant", "reliable"}
    if not isinstance(table, pd.DataFrame) or not needed.issubset(table.columns):
        raise TypeError("table must be a result of feature_significance.")
    if top is not None and top < 1:
        raise ValueError(f"top must be at least 1, or None for all predictors, not {top!r}.")
    shown = table.sort_values(["pvalue_adjusted", "pvalue"], kind="stable").iloc[:top]
    ax = ax or significance_axes(new_figure(), shown.index)
    lengths = -np.log10(shown["pvalue_adjusted"].clip(lower=_SMALLEST_PVALUE))
    bars = ax.barh(range(len(shown)), lengths, color=np.where(shown["significant"], BLUE, GREY), height=0.7)
    for bar, reliable in zip(bars, shown["reliable"], strict=True):
        if not reliable:
            bar.set(hatch="////", edgecolor="white")
    # In words too, since a bar may be too short for its hatching to show.
    doubts = np.where(shown["reliable"], "", " (unreliable)")
    notes = [f"{p:.2g}{doubt}" for p, doubt in zip(shown["pvalue_adjusted"], doubts, strict=True)]
    ax.bar_label(bars, notes, padding=3, fontsize=8, bbox={"fc": "white", "ec": "none", "pad": 1})
    names = [label(name, _NAME_WIDTH) for name in shown.index]
    ax.set_yticks(range(len(shown)), names, fontsize=9, **text_style(names))

    key: list[Any] = [Patch(color=BLUE, label="significant"), Patch(color=GREY, label="not significant")]
    if alpha := table.attrs.get("alpha"):
        key.append(
            ax.axvline(-np.log10(alpha), color=ORANGE, ls="dashed", zorder=0, label=f"alpha = {alpha:g}")
        )
    ax.legend(handles=key, fontsize=8, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)
    omitted = f" ({len(shown)} of {len(table)} predictors)" if len(shown) < len(table) else ""
    ax.set(xlabel=f"\N{MINUS SIGN}log10 of the adjusted p-value{omitted}", ylim=(len(shown) - 0.4, -0.6))
    ax.set_xlim(0, (1.15 if shown["reliable"].all() else 1.4) * max(ax.get_xlim()[1], 2))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def test_axes(figure: Figure) -> Axes:
    return _axes(figure, 4.4)


def significance_axes(figure: Figure, predictors: pd.Index) -> Axes:
    n_lines = max((label(name, _NAME_WIDTH).count("\n") + 1 for name in predictors), default=1)
    return _axes(figure, 1.2 + (0.12 + 0.15 * n_lines) * len(predictors))


def _axes(figure: Figure, height: float) -> Axes:
    figure.set_size_inches(7.5, height)
    figure.set_layout_engine("constrained")
    return figure.add_subplot()


def _names(test: WGCM, columns: Any, argument: str) -> list[Hashable]:
    return [test.frame.columns[position] for position in engine_of(test).positions(columns, argument)]


def _plot_along_numbers(ax: Axes, column: pd.Series, products: pd.Series) -> None:
    n_bins = int(np.clip(len(column) // 40, 3, 12))
    bins = column if column.nunique() <= n_bins else np.ceil(column.rank(pct=True) * n_bins)
    _plot_products(ax, column, products, bins)


def _plot_along_categories(ax: Axes, column: pd.Series, products: pd.Series) -> None:
    labels = column.astype(str)
    commonest = sorted(labels.value_counts().index[:_MOST_CATEGORIES])
    places = labels.map({name: i for i, name in enumerate(commonest)}).fillna(len(commonest))
    names = [label(name, 16) for name in commonest] + ["(others)"] * (labels.nunique() > len(commonest))
    jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(places))
    _plot_products(ax, places + jitter, products, places)
    ax.set_xticks(range(len(names)), names, rotation=90 * (len(names) > 6), **text_style(names))


def _plot_products(ax: Axes, places: pd.Series, products: pd.Series, bins: pd.Series) -> None:
    some = slice(None, None, len(places) // _MOST_POINTS + 1)
    ax.scatter(places.iloc[some], products.iloc[some], s=6, color=GREY, alpha=0.4, lw=0, label="a row")
    means, margins = products.groupby(bins).mean(), 1.96 * products.groupby(bins).sem().fillna(0)
    centres = places.groupby(bins).median()
    ax.errorbar(centres, means, margins, fmt="o", color=BLUE, capsize=3, label="mean, with 95% interval")
    # Products have long tails, which would squeeze the means into a line.
    reach = 1.25 * max(products.abs().quantile(0.9), (means.abs() + margins).max())
    if reach > 0:
        ax.set_ylim(-reach, reach)
