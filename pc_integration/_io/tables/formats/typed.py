"""Formats that say what their columns are: Stata, SPSS and SAS, and the last steps for any such format."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ..request import CELL_BYTES, MB, Request
from ..spelling import tidy
from ..variables import LeftOut, categories_of, with_order
from ..wording import listing
from ..written import are_whole
from .extras import import_extra, reading
from .readstat import read_apart

Table = list[tuple[str, pd.Series | LeftOut]]
"""Numbers, truth values, categories, datetimes or text, under each name."""


def read_stata(file: IO[bytes], _: Path, request: Request) -> Table:
    """With pandas, so that it needs no extra."""
    content = file.read()

    def read(**options: Any) -> pd.DataFrame:
        return pd.read_stata(io.BytesIO(content), **options)

    with reading("Stata"):
        frame = read(convert_categoricals=False)
        request.check_columns(frame.shape[1])
        try:  # pandas does not say which labels are a column's, but it does put them in place of the codes
            named = read()
        except ValueError:  # which it refuses where two codes have one label
            named = None
    if named is None:
        return _from_readstat("Stata", "read_dta", file, request)
    labels = {
        name: {
            code: label
            for code, label in zip(frame[name][values.index], values, strict=True)
            if isinstance(label, str)
        }
        for name in named.select_dtypes("category")
        for values in [named[name].drop_duplicates()]
    }
    return _labelled_table("Stata", frame, labels, [], request)


def read_spss(file: IO[bytes], _: Path, request: Request) -> Table:
    return _from_readstat("SPSS", "read_sav", file, request)


def read_sas(file: IO[bytes], path: Path, request: Request) -> Table:
    is_transport = file.read(6) == b"HEADER"
    return _from_readstat("SAS", "read_xport" if is_transport else "read_sas7bdat", file, request, path)


def _from_readstat(
    kind: str, function: str, file: IO[bytes], request: Request, path: Path | None = None
) -> Table:
    import_extra("pyreadstat", kind)
    file.seek(0)
    with reading(kind):
        most_cells = request.max_unpacked_mb * MB / CELL_BYTES
        frame, about = read_apart(function, file.read(), most_cells, encoding=request.encoding)
    request.check_unpacked((about.number_rows or 0) * about.number_columns * CELL_BYTES)
    labels = about.variable_value_labels
    # SAS keeps its labels in a catalogue, which is named like the table or "formats".
    catalogues = [path.parent / f"{stem}.sas7bcat" for stem in (path.stem, "formats")] if path else []
    if catalogue := next(filter(Path.is_file, catalogues), None):
        with reading("SAS catalogue"):
            formats = read_apart("read_sas7bcat", catalogue.read_bytes(), 0)[1].value_labels
        labels = {name: formats[used] for name, used in about.variable_to_label.items() if used in formats}
    ordinal = [name for name, measure in about.variable_measure.items() if measure == "ordinal"]
    return _labelled_table(kind, frame, labels, ordinal, request)


def _labelled_table(
    kind: str,
    frame: pd.DataFrame,
    labels: Mapping[str, Mapping[Any, str]],
    ordinal: list[str],
    request: Request,
) -> Table:
    labelled = []
    for name, values in frame.items():
        if values.dtype.kind in "iu" or (values.dtype.kind == "f" and are_whole(values.to_numpy())):
            frame[name] = values = values.astype(np.int64)
        if not (known := labels.get(name)) or values.dtype.kind in "Mm":
            continue
        gone = [
            code
            for code in values.dropna().unique()
            if code == ""
            or request.is_missing(str(code))
            or (code in known and request.is_missing(tidy(known[code])))
        ]
        codes, present = pd.factorize(values.mask(values.isin(gone)) if gone else values, sort=True)
        if values.dtype.kind in "if" and not all(code in known for code in present):
            frame[name] = values.mask(values.isin(gone))
            # Such as the two ends of a scale, or 99 for "refused".
            if some := [f"{code:g} ({tidy(known[code])})" for code in present if code in known]:
                request.notes.append(
                    f"column {name!r} has labels only for {', '.join(some[:4])}, so it is read as numbers; "
                    "name any code that is no value with --missing (in Python, missing=)"
                )
            continue
        texts = [tidy(known.get(code, code)) for code in present]
        texts = [
            f"{text} ({code})" if texts.count(text) > 1 else text
            for text, code in zip(texts, present, strict=True)
        ]
        named = categories_of(texts, codes).cat.set_categories(texts, ordered=name in ordinal)
        declared = tidy(name) in (*request.categorical, *request.ordinal)
        frame[name] = named if declared else with_order(tidy(name), named, request.notes)
        labelled.append(name)
    request.facts.append(
        f"read as {kind}" + (f", with the value labels of {listing(labelled)}" if labelled else "")
    )
    return table_of(frame, request)


def table_of(frame: pd.DataFrame, request: Request) -> Table:
    return [(tidy(name), _plain(tidy(name), values, request)) for name, values in frame.items()]


def _plain(name: str, values: pd.Series, request: Request) -> pd.Series | LeftOut:
    if isinstance(values.dtype, pd.ArrowDtype):
        values = values.astype(object).where(values.notna(), None).infer_objects()
    content = pd.api.types.infer_dtype(values, skipna=True)
    if values.dtype.kind == "m" or content == "timedelta":
        request.facts.append(f"read the durations in {name!r} as seconds")
        return pd.to_timedelta(values).dt.total_seconds()
    if values.dtype.kind in "biufM" or content in ("categorical", "string"):
        return values
    if content == "decimal":
        request.facts.append(f"read the decimals in {name!r} as numbers")
    if content in ("decimal", "integer", "floating", "empty"):
        return values.astype(float)
    if content == "boolean":
        return values.astype("boolean")
    if content == "interval":
        return values.astype("category").cat.as_ordered()
    if content == "period":
        return values.dt.to_timestamp()
    if content in ("date", "datetime", "time"):
        return values.map(lambda moment: moment.isoformat(), na_action="ignore")
    return LeftOut("lists, records or raw bytes; give each of their parts a column")
