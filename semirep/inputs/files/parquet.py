"""Parquet through PyArrow, from an open file, so that it can name no other."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.limited_reading import check_size, existing

MAGIC = b"PAR1"


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    import pyarrow
    import pyarrow.parquet

    try:
        with existing(path).open("rb") as stream:
            yield pyarrow.parquet.ParquetFile(stream)
    except SemirepError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, LookupError, TypeError, OverflowError) as error:
        if "LogicalType" in str(error):  # such as Parquet's own type for geometry
            raise SemirepError("it has a type of column that this pyarrow is too old for: upgrade pyarrow") from None
        raise SemirepError(f"it is not readable Parquet: {first_line(error)}") from None


def read_columns(path: Path, file: Any, also: str | None = None) -> dict[str, list[Any]]:
    """Return the columns of plain values, and `also` one that may be nested."""
    import pyarrow

    names = [each.name for each in file.schema_arrow if each.name == also or not each.type.num_fields]
    _check_extent(path, file.metadata, len(names))
    columns: dict[str, list[Any]] = {name: [] for name in names}
    # A small file can repeat one long value in every row, so its size is counted as it is unpacked.
    has_long_values = not all(pyarrow.types.is_primitive(file.schema_arrow.field(name).type) for name in names)
    size = 0
    for batch in file.iter_batches(batch_size=64 if has_long_values else 65_536, columns=names, use_threads=False):
        check_size(path, size := size + batch.nbytes, " when unpacked")
        for name, values in batch.to_pydict().items():
            columns[name] += [float(value) if isinstance(value, Decimal) else value for value in values]
    return columns


def _check_extent(path: Path, metadata: Any, columns: int) -> None:
    if metadata.num_rows > limits.TABLE_ROWS:
        raise SemirepError(
            f"it has more rows than the limit of {limits.TABLE_ROWS:,}: save only those in and around your region"
        )
    if metadata.num_rows * columns > limits.SHEET_CELLS:
        raise SemirepError("it has more cells than the limit: delete the columns and rows that are not needed")
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    check_size(path, sum(group.total_byte_size for group in groups), " when unpacked")
