"""Where things lie under `runs/`, and how files get there whole."""

import csv
import io
import json
import os
import secrets
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from semirep.errors import SemirepError, brief

RUNS = Path("runs")
STORE = RUNS / "mlflow.db"


def checked_name(name: str) -> str:
    """A name is one folder of its own under runs/."""
    if not name.strip() or name.startswith(".") or not name.isprintable() or set(name) & set("/\\"):
        raise SemirepError(f"name must be a plain folder name, with no slash and no leading dot, not {brief(name)}")
    if name.startswith(STORE.name) or name == "README.md" or len(name.encode()) > 200:
        raise SemirepError(f"name={brief(name)} is reserved or too long: choose another")
    return name


def fresh_stamp() -> str:
    """A folder name that sorts by time. Its random part keeps simultaneous commands apart."""
    return f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"


def write_whole(path: Path, content: str | bytes) -> None:
    """On disk under another name first, so that a kill or a power cut leaves the old file or the new one."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if partial.exists():
            partial.unlink()


def json_text(document: Any) -> str:
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A text that a spreadsheet would run as a formula gets an apostrophe before it."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in row])
    return stream.getvalue()


def _as_text(cell: str) -> str:
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith("\t") else cell


def experiment_folders() -> list[Path]:
    """The folder of each name under runs/."""
    return sorted(path for path in RUNS.glob("[!.]*") if path.is_dir())
