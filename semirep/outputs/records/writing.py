"""Write files atomically, and format their JSON and CSV text."""

import csv
import io
import json
import os
import secrets
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any


def write_whole(path: Path, content: str | bytes) -> None:
    """Write to a temporary file and rename it, so that a kill or a power cut leaves the old file or the new one."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        retry_on_permission_error(lambda: partial.replace(path))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if partial.exists():
            partial.unlink()


def retry_on_permission_error(rename: Callable[[], object]) -> None:
    """Call `rename`, and retry for about a second if permission is denied.

    Windows cannot rename a file that another process has open, but a reader or a virus scanner soon closes it.
    """
    for pause in (0.01, 0.03, 0.1, 0.3, 0.6):
        with suppress(PermissionError):
            rename()
            return
        time.sleep(pause)
    rename()


def json_text(document: Any) -> str:
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return CSV text. NaN becomes an empty cell, and text that looks like a formula gets a leading apostrophe."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell if cell == cell else None for cell in row])
    return stream.getvalue()


def _as_text(cell: str) -> str:
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith("\t") else cell


def geojson_text(features: list[str]) -> str:
    """Return a collection of features that are JSON already, with one on each line."""
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
