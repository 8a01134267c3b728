"""Cache compiled code on disk. The cache is never stale, and after a disk error the code is compiled again."""

import hashlib
import logging
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

log = logging.getLogger(__name__)

_ABOVE_THE_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^(?:from (semirep[\w.]*) import (\([^)]*\)|.*)|import (semirep[\w.]*))", re.MULTILINE)


def enable_cache(dispatcher: Any, module: str, subfolder: str) -> None:
    import numba
    from platformdirs import user_cache_dir

    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("semirep")
    # Numba reads CACHE_DIR only in `enable_caching`. It is restored afterwards, so other libraries keep their folder.
    previous_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(Path(root, source_digest(module), subfolder))
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        log.debug("no folder can be written, so %s is compiled in every process", dispatcher)
    else:
        _save_safely(dispatcher._cache)
        _load_safely(dispatcher._cache)
    finally:
        numba.config.CACHE_DIR = previous_folder


@cache
def source_digest(module: str) -> str:
    """Return a hash of a module and of every file of ours that it imports, directly or through others.

    Numba looks only at a kernel's own file. It would miss a change to a callee or to a constant in another.
    """
    found: set[Path] = set()
    waiting = list(_files_of(module))
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _imported_files(file)
    return hashlib.sha256(b"".join(map(_source, sorted(found)))).hexdigest()[:16]


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes()


@cache
def _imported_files(file: Path) -> list[Path]:
    modules = []
    for package, names, whole in _IMPORT.findall(_source(file)):
        # In `from semirep import limits`, the name is a module too.
        modules += [package or whole, *(package + b"." + name for name in re.findall(rb"\w+", names))]
    return [each for module in modules for each in _files_of(module.decode())]


def _files_of(module: str) -> Iterator[Path]:
    path = _ABOVE_THE_PACKAGE.joinpath(*module.split("."))
    return (file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file())


def _save_safely(store: Any) -> None:
    """Make Numba's cache save under a lock, and ignore its errors.

    Without the lock, two jobs that compile at once could give the same file name to different code. An error such as a
    full disk must not stop a job.
    """
    save = store.save_overload

    def save_if_possible(signature: Any, result: Any) -> None:
        from filelock import FileLock

        try:
            with FileLock(Path(store.cache_path, "saving.lock"), timeout=10):
                save(signature, result)
        except Exception as error:  # This includes a damaged index that cannot be replaced.
            log.debug("compiled code was not cached: %s", error)

    store.save_overload = save_if_possible


def _load_safely(store: Any) -> None:
    """Make Numba compile again if a cached file is damaged, for example by a full disk or a power cut."""
    load = store.load_overload

    def load_if_whole(signature: Any, context: Any) -> Any:
        try:
            return load(signature, context)
        except Exception as error:  # a damaged pickle can raise anything
            log.debug("cached code was not read: %s", error)
            with suppress(OSError):
                store.flush()  # Reset the index, because saving reads it first.
            return None

    store.load_overload = load_if_whole
