"""From a column of cells to truth values or categories."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..request import Request
from ..spelling import MISSING, number_in, tidy
from ..wording import excerpt, listing, option
from ..written import Written
from .values import note_stars

# Each letter twice, as in "Aa", "A/a" and "AaBb".
_GENOTYPE = re.compile(r"(?:([a-z])[/|]?\1[ ;]?)+")
_INITIALS = [set(letters) for letters in ("mfwdxu", "ynju", "tf", "lr")]


def parse_categories(column: Written, request: Request, notes: list[str], *, as_written: bool) -> pd.Series:
    """Unless `as_written`, labels that differ only in case are merged."""
    texts, codes = column.cells
    blank = set(MISSING)
    if "*" in texts and "**" not in texts and "***" not in texts and len(set(texts) - MISSING) > 2:
        blank.add("*")  # and not a rating, or a mark on some rows
        note_stars(column.name, texts, request, notes)
    labels = {cell: tidy(cell) for cell in texts if cell not in blank and not request.is_missing(cell)}
    if labels and {label.lower() for label in labels.values()} <= {"true", "false"}:
        truths = [labels[cell].lower() == "true" if cell in labels else None for cell in texts]
        return pd.Series(
            pd.array(truths, dtype="boolean").take(codes), dtype="boolean" if None in truths else bool
        )

    distinct = set(labels.values())
    if not as_written and len({label.casefold() for label in distinct}) < len(distinct):
        counts: Counter[str] = Counter()
        for cell, label in labels.items():
            counts[label] += column.counts[cell]
        if merged := _case_variants(counts):
            labels = {cell: merged.get(label, label) for cell, label in labels.items()}
            shown = ", ".join(f"{excerpt(old)} as {excerpt(new)}" for old, new in list(merged.items())[:3])
            notes.append(
                f"labels in column {column.name!r} differ only in case: read {shown}; "
                f"to keep them apart, use {option(categorical=[column.name])}"
            )
    _note_twins(column, labels, notes)
    _note_lists(column, labels, notes)
    return categories_of([labels.get(cell) for cell in texts], codes)


def categories_of(labels: Sequence[object], codes: np.ndarray) -> pd.Series:
    """The categories `labels[codes]`, where a label may be None or come twice, and the code -1 is missing."""
    distinct = pd.Categorical(labels)
    recoded = np.append(distinct.codes, np.int8(-1)).take(codes)
    return pd.Series(pd.Categorical.from_codes(recoded, dtype=distinct.dtype, validate=False))


def in_order(name: str, values: pd.Series, order: list[str]) -> pd.Series:
    """The user's order. A label matches as it is written, or else in any case or as the same number."""

    def loosely(label: str) -> object:
        return label.casefold() if (number := number_in(label)) is None else number

    values = values.astype("category").cat.remove_unused_categories()
    loose = {loosely(label): label for label in order}
    labels = [tidy(label) for label in values.cat.categories]
    matched = [label if label in order else loose.get(loosely(label)) for label in labels]
    if unknown := [label for label, match in zip(labels, matched, strict=True) if match is None]:
        raise ValueError(
            f"column {name!r} has {listing(unknown)}, which its order lacks; add each in its place, "
            f"or read it as missing with {option(missing=unknown[:1])}"
        )
    return categories_of(matched, values.cat.codes.to_numpy()).cat.set_categories(order, ordered=True)


def _case_variants(counts: Counter[str]) -> dict[str, str]:
    """For each label that is a commoner one in another case, that one."""
    spellings = defaultdict(list)
    for label, _ in counts.most_common():
        spellings[label.casefold()].append(label)
    twins = {key: labels for key, labels in spellings.items() if len(labels) > 1}
    initials = len(spellings) > 1 and any(spellings.keys() <= letters for letters in _INITIALS)
    for key, labels in twins.items():
        is_slip = counts[labels[1]] < counts[labels[0]] / 4 and len(spellings) > 1
        alleles = len(key) == 1 and not (initials or is_slip)
        haplotypes = len(key) == 2 and any(label[0].islower() and label[1].isupper() for label in labels)
        if alleles or haplotypes or _GENOTYPE.fullmatch(key):  # then case has a meaning in the whole column
            return {}
    return {label: first for first, *others in twins.values() for label in others}


def _note_twins(column: Written, labels: dict[str, str], notes: list[str]) -> None:
    spellings: dict[str, str] = {}
    for cell, label in labels.items():
        twin = spellings.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if twin != label:
            notes.append(
                f"{column.where(cell)}: {excerpt(label)} and {excerpt(twin)} count as two categories; "
                "spell them alike if they are one"
            )
            return


def _note_lists(column: Written, labels: dict[str, str], notes: list[str]) -> None:
    alone = set(labels.values())
    for cell, label in labels.items():
        parts = re.split(r" ?[,;|] ?", label)
        if len(set(parts)) > 1 and alone.issuperset(parts) and not label[0].isdecimal():
            notes.append(
                f"{column.where(cell)}: {excerpt(label)} is several answers, and each combination is a "
                "category; to test the answers apart, give each a column"
            )
            return
