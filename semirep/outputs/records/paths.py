"""The names and locations of the folders under `runs/`."""

import os
import secrets
import time
from pathlib import Path

from semirep.errors import SemirepError, brief

RUNS = Path("runs")
STORE = RUNS / "mlflow.db"


def checked_name(name: str) -> str:
    """Return the name if it can be used for a folder directly under runs/, and refuse it otherwise."""
    if not name.strip() or name.startswith(".") or not name.isprintable() or set(name) & set("/\\"):
        raise SemirepError(f"name must be a plain folder name, with no slash and no leading dot, not {brief(name)}")
    if name.startswith(STORE.name) or name == "README.md" or len(name.encode()) > 200:
        raise SemirepError(f"name={brief(name)} is reserved or too long: choose another")
    return name


def default_name() -> str:
    """Return MLFLOW_EXPERIMENT_NAME, or else "semirep". A folder name cannot hold a slash, so that is written %2F."""
    name = os.environ.get("MLFLOW_EXPERIMENT_NAME") or "semirep"
    try:
        return checked_name(name.replace("/", "%2F"))
    except SemirepError:
        raise SemirepError(
            f"MLFLOW_EXPERIMENT_NAME is {brief(name)}, which no folder can be called: set name"
        ) from None


def experiment_name(name: str) -> str:
    return name.replace("%2F", "/")


def fresh_stamp() -> str:
    """Return a folder name that sorts by time. Its random part keeps simultaneous commands apart."""
    return f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"


def experiment_folders() -> list[Path]:
    """Return the folder of each experiment under runs/."""
    return sorted(path for path in RUNS.glob("[!.]*") if path.is_dir())
