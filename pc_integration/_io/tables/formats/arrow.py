"""Parquet and Feather, by pyarrow, within the limit on the unpacked size."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..request import CELL_BYTES, MB, Request
from ..written import are_whole
from .extras import import_extra, reading
from .typed import Table, table_of


def read_parquet(file: IO[bytes], _: Path, request: Request) -> Table:
    parquet = import_extra("pyarrow.parquet", "Parquet")
    with reading("Parquet"):
        stored = parquet.ParquetFile(file)
        about, schema = stored.metadata, stored.schema_arrow
        request.check_columns(len(schema))
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        sizes = [group.total_byte_size for group in groups]
        request.check_unpacked(max(about.num_rows * about.num_columns * CELL_BYTES, sum(sizes)))
        # A long text that is stored once can stand in every row of a batch.
        chunks = (group.column(j) for group in groups for j in range(about.num_columns))
        longest = max(
            (c.total_uncompressed_size for c in chunks if c.physical_type == "BYTE_ARRAY"), default=1
        )
        rows = int(max(64, min(4096, request.max_unpacked_mb * MB / (longest or 1))))
        frame = _from_batches(stored.iter_batches(rows), schema, request)
        for column in (schema.pandas_metadata or {}).get("columns", []):
            if column["pandas_type"] == "categorical":
                _restore_categories(frame, column["name"], column["metadata"]["ordered"], request)
    return table_of(frame, request)


def _restore_categories(frame: pd.DataFrame, name: str, ordered: bool, request: Request) -> None:
    """Parquet gives categories back only if they are text. Of others it keeps the values and `ordered`."""
    for j, (label, values) in enumerate(frame.items()):
        if str(label) == str(name) and values.dtype.kind in "iuf":
            codes, labels = pd.factorize(values, sort=True)
            labels = labels.astype(int) if values.hasnans and are_whole(labels.to_numpy()) else labels
            frame.isetitem(j, pd.Categorical.from_codes(codes, labels, ordered))
            if ordered:
                request.facts.append(
                    f"ordered the categories of {name!r} by size, as Parquet keeps no other order"
                )


def read_feather(file: IO[bytes], _: Path, request: Request) -> Table:
    ipc, feather = (import_extra(f"pyarrow.{module}", "Feather") for module in ("ipc", "feather"))
    start = file.read(4)
    with reading("Feather"):
        size = 0
        for message in () if start == b"FEA1" else _messages(ipc, file, has_footer=start == b"ARRO"):
            request.check_unpacked(size := size + _unpacked_size(message))
        file.seek(0)
        if start == b"FEA1":  # the first version, which is not compressed
            stored = feather.read_table(file)
            batches = stored.to_batches()
        elif start == b"ARRO":
            stored = ipc.open_file(file)
            batches = map(stored.get_batch, range(stored.num_record_batches))
        else:
            batches = stored = ipc.open_stream(file)
        frame = _from_batches(batches, stored.schema, request)
    request.facts.append("read as Feather, with the types that it stores")
    return table_of(frame, request)


def _from_batches(batches: Any, schema: Any, request: Request) -> pd.DataFrame:
    import pyarrow

    if "string_view" in str(schema) and not hasattr(pyarrow, "string_view"):
        raise NotImplementedError("it has text as polars writes it, which needs pyarrow 16")
    kept, size = [], 0
    for batch in batches:
        size += max(sum(map(_bytes_of, batch.columns)), batch.num_rows * batch.num_columns)
        request.check_unpacked(size)
        batch.validate(full=True)  # or a damaged offset crashes whoever follows it
        kept.append(batch)
    table = pyarrow.Table.from_batches(kept, schema)
    for j, field in enumerate(schema):
        if pyarrow.types.is_dictionary(field.type) and table.num_rows:
            table = table.set_column(j, field.name, [*map(_plain_dictionary, table.column(j).chunks)])
    frame = table.to_pandas()
    return frame.reset_index(drop=not any(frame.index.names), allow_duplicates=True)


def _bytes_of(array: Any) -> int:
    """Without a dictionary, which the batches share. `nbytes` fails on polars' text in an older pyarrow."""
    return getattr(array, "indices", array).get_total_buffer_size()


def _plain_dictionary(array: Any) -> Any:
    """An older pyarrow converts neither the unsigned codes nor the views of text that polars writes."""
    import pyarrow

    labels = array.dictionary
    if str(labels.type) == "string_view":
        labels = pyarrow.array(labels.to_pylist(), pyarrow.string())
    return pyarrow.DictionaryArray.from_arrays(
        array.indices.cast("int32"), labels, ordered=array.type.ordered
    )


# pyarrow unpacks a whole batch at once, and cannot say how large it will be. The file says so, in the
# FlatBuffers of File.fbs and Message.fbs at github.com/apache/arrow/tree/main/format.


def _messages(ipc: Any, file: IO[bytes], has_footer: bool) -> Iterator[Any]:
    """The batches and dictionaries, still packed."""
    if not has_footer:
        file.seek(0)
        yield from ipc.MessageReader.open_stream(file)
        return
    file.seek(-10, 2)
    file.seek(-10 - (length := int.from_bytes(file.read(4), "little")), 2)
    footer = file.read(length)
    for field in (2, 3):  # dictionaries, recordBatches
        for offset, _, _ in _structs(footer, _follow(footer, field), "<qqq"):
            file.seek(offset)
            yield ipc.read_message(file)


def _unpacked_size(message: Any) -> int:
    path = {"record batch": (2,), "dictionary": (2, 1)}.get(message.type)  # header; header.data
    about = message.metadata.to_pybytes()
    if path is None or not _follow(about, *path, 3):  # compression
        return 0
    # A packed buffer begins with its unpacked length, or with -1 if packing did not pay.
    buffers = _structs(about, _follow(about, *path, 2), "<qq")
    return sum(max(struct.unpack_from("<q", message.body, at)[0], size) for at, size in buffers if size)


def _follow(data: bytes, *fields: int) -> int:
    """The position that these numbered fields lead to from the root table, or 0 if one is absent."""
    (position,) = struct.unpack_from("<I", data)
    for field in fields:
        layout = position - struct.unpack_from("<i", data, position)[0]
        is_listed = 4 + 2 * field < struct.unpack_from("<H", data, layout)[0]
        if not (offset := is_listed and struct.unpack_from("<H", data, layout + 4 + 2 * field)[0]):
            return 0
        position += offset + struct.unpack_from("<I", data, position + offset)[0]
    return position


def _structs(data: bytes, position: int, form: str) -> Iterator[tuple[int, ...]]:
    count = position and struct.unpack_from("<I", data, position)[0]
    return struct.iter_unpack(form, data[position + 4 : position + 4 + count * struct.calcsize(form)])
