"""Keep what was cut out of an extract in the user's cache, so that the next job need not read the whole file.

A cut-out is found by the extract's content, and its name holds the digest of its own. So it is never stale, and a
damaged one is made again.
"""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from semirep.errors import SemirepError

# Beyond this size, the cut-outs that were used longest ago are deleted.
_MOST_BYTES = 2_000_000_000


def cached(extract: Path, recipe: str, make: Callable[[Path], None]) -> Path:
    """Return the cut-out that `recipe` describes. If need be, `make` writes it to a path in an empty folder."""
    from filelock import FileLock

    folder, before = _folder(), _state(extract)
    key = hashlib.sha256(f"{_digest_in_state(extract.absolute(), before)} {recipe}".encode()).hexdigest()[:32]
    with FileLock(folder / f"{key}.lock"):  # Of the jobs of a sweep, one cuts and the others wait.
        for file in folder.glob(f"{key}-*.osm.pbf"):
            with suppress(OSError):
                if file.name == f"{key}-{_digest(file)}.osm.pbf":
                    os.utime(file)
                    return file
                file.unlink()
        try:
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                make(made := Path(scratch, "cut.osm.pbf"))
                if _state(extract) != before:
                    raise SemirepError("it changed while it was read: wait until it is complete, and run again")
                _make_room(folder)
                return made.replace(folder / f"{key}-{_digest(made)}.osm.pbf")
        except OSError as error:
            raise SemirepError(f"the region could not be cut out of it into {folder}: {error.strerror}") from None


def _folder() -> Path:
    from platformdirs import user_cache_dir

    folder = Path(user_cache_dir("semirep"), "extracts")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return _folder_of_this_process()
    return folder


@cache
def _folder_of_this_process() -> Path:
    folder = tempfile.mkdtemp(prefix="semirep-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _state(file: Path) -> tuple[int, ...]:
    about = file.stat()
    return about.st_ino, about.st_size, about.st_mtime_ns, about.st_ctime_ns


@cache
def _digest_in_state(file: Path, _state: tuple[int, ...]) -> str:
    """Return a file's digest, which one process works out only once for as long as the file is not touched."""
    return _digest(file)


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:32]


def _make_room(folder: Path) -> None:
    total = 0
    with suppress(OSError):  # Another job may be using a file, or deleting it.
        for file in sorted(folder.glob("*.osm.pbf"), key=lambda file: -file.stat().st_mtime):
            if (total := total + file.stat().st_size) > _MOST_BYTES:
                file.unlink()
