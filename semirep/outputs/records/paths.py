"""Where things lie under `runs/`."""

import secrets
import time
from pathlib import Path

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


def experiment_folders() -> list[Path]:
    """The folder of each name under runs/."""
    return sorted(path for path in RUNS.glob("[!.]*") if path.is_dir())
