"""A Parquet file as a frame, by way of pyarrow."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ted_dsl.errors import TedError
from ted_dsl.series.request import MAX_BYTES
from ted_dsl.series.tables.cells.shapes import mapped
from ted_dsl.series.tables.cells.zones import offset_text
from ted_dsl.series.tables.formats.frame import Frame, cell_of, check_size
from ted_dsl.series.tables.grid import refuse


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15")


def _columns(data: bytes, path: Path) -> dict[str, Any]:
    """Those that hold one value a row. The footer tells the size before anything is unpacked."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    footer = pq.read_metadata(pa.BufferReader(data))
    check_size(footer.num_rows, footer.num_columns, path)
    groups = map(footer.row_group, range(footer.num_row_groups))
    if sum(group.total_byte_size for group in groups) > MAX_BYTES:
        message = "the file unpacks to more than the limit of 500 MB"
        raise refuse(message, path, 0, "save the rows and columns that you need as CSV")
    fields = footer.schema.to_arrow_schema()
    names = [field.name for field in fields if not pa.types.is_nested(field.type)]
    # As a dictionary, a long text that every row repeats is held once.
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=names)
    table = file.read(names, use_threads=False)
    table.validate(full=True)
    return dict(zip(table.column_names, table.columns, strict=True))


def _times(times: pd.DatetimeIndex) -> list[str]:
    """As they would be written, with their offset from UTC if they have a zone."""
    shown = times.tz_localize(None)
    texts = np.datetime_as_string(shown.round("s").to_numpy("datetime64[s]")).astype(object)
    if times.tz:
        offsets = np.nan_to_num((shown - times.tz_convert(None)).total_seconds())
        texts += mapped(offsets, offset_text)
    return np.where(times.isna(), "", texts).tolist()


def _cells(column: Any, rows: slice) -> list[str]:
    import pyarrow as pa

    column = column[rows]
    if pa.types.is_dictionary(column.type):
        column = column.combine_chunks()
        texts = _cells(column.dictionary, slice(None))
        return ["" if at is None else texts[at] for at in column.indices.to_pylist()]
    if pa.types.is_timestamp(column.type):
        return _times(pd.DatetimeIndex(column.to_pandas()))
    if pa.types.is_float32(column.type) or pa.types.is_decimal(column.type):
        column = column.cast(pa.string()).cast(pa.float64())  # so that 53.3 is not 53.299999
    return list(map(cell_of, column.to_pylist()))


def frame_of(data: bytes, path: Path) -> Frame:
    damaged = refuse("cannot open the Parquet file: it is damaged", path, 0, "download it again")
    try:
        columns = _columns(data, path)
    except ImportError:
        hint = 'install ted-dsl with its parquet extra: pip install ".[parquet]"'
        raise refuse("reading a Parquet file needs pyarrow", path, 0, hint) from None
    except (TedError, MemoryError):
        raise
    except Exception as cause:  # pyarrow raises its own kinds, and several of Python's
        raise damaged from cause
    names, arrays = list(columns), list(columns.values())

    def cells(column: int, rows: slice) -> list[str]:
        try:
            return _cells(arrays[column], rows)
        except (ArithmeticError, LookupError, NotImplementedError, ValueError) as cause:
            raise refuse(f'cannot read the column "{names[column]}": {cause}', path) from None

    return Frame(names, len(arrays[0]) if arrays else 0, cells)
