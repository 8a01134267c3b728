"""Create, lock and check MLflow's local SQLite file, and update its paths when its folder has moved."""

import logging
import re
import secrets
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from urllib.parse import unquote

from filelock import FileLock, Timeout

from semirep.errors import SemirepError
from semirep.outputs.records.writing import retry_on_permission_error

log = logging.getLogger(__name__)

_ARTIFACTS = ".artifacts"
_SIDE_FILES = ("", "-journal", "-wal", "-shm")
# Our own jobs queue on the lock file, and the first may take a while to create the store.
_LOCK_TIMEOUT_SECONDS = 60
# Once we hold the lock file, only another program can keep SQLite busy, and a job should not wait long for that.
_SQLITE_TIMEOUT_SECONDS = 2


def file_uri(folder: PurePath) -> str:
    """Return a folder's file URI in a form that MLflow accepts.

    MLflow refuses file://server/share. In a network path, the second backslash is therefore written as %5C, so that the
    URI names no host.
    """
    return re.sub("^file://(?!/)", "file:///%5C", folder.as_uri())


@dataclass(frozen=True)
class LocalStore:
    path: Path

    @classmethod
    def at(cls, uri: str) -> "LocalStore | None":
        return cls(Path(unquote(uri.removeprefix("sqlite:///")))) if uri.startswith("sqlite:///") else None

    @property
    def uri(self) -> str:
        """The store's URI, with the absolute path if possible.

        If that path has a % or a ?, which MLflow and SQLAlchemy read differently, the path is used as it was given.
        """
        path = str(self.path if set(str(self.path.absolute())) & set("%?") else self.path.absolute())
        return "sqlite:///" + path.replace("%", "%25").replace("?", "%3F")

    @property
    def artifacts_uri(self) -> str:
        return file_uri(self.path.absolute().parent / _ARTIFACTS)

    def _sibling(self, ending: str) -> Path:
        return self.path.with_name(self.path.name + ending)

    @contextmanager
    def opened(self, create: Callable[[str, str], None], *, repair: bool) -> Iterator[None]:
        """Lock the store, check it, and create it if it is missing. With `repair`, a corrupt store is set aside."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        try:
            held = FileLock(self._sibling(".lock")).acquire(_LOCK_TIMEOUT_SECONDS)
        except Timeout:
            raise SemirepError("another semirep has held it for a minute") from None
        with held:
            if self.path.exists() and self.path.stat().st_size and (fault := self._corruption(thorough=repair)):
                if not repair:
                    raise SemirepError(f"the store is corrupt ({fault})")
                self._set_aside()
            if not self.path.exists() or not self.path.stat().st_size:
                self._create(create)
            self._follow_move()
            yield

    def _corruption(self, *, thorough: bool) -> str | None:
        """Return how the store is corrupt, or None. A store that is locked or unwritable raises an error instead.

        This check comes first because MLflow would retry for minutes.
        """
        with closing(sqlite3.connect(self.path, timeout=_SQLITE_TIMEOUT_SECONDS)) as database:
            try:
                database.execute("BEGIN EXCLUSIVE")
                database.execute("SELECT count(*) FROM sqlite_master")
                verdict = database.execute("PRAGMA quick_check(1)").fetchone()[0] if thorough else "ok"
            except sqlite3.OperationalError:
                raise
            except sqlite3.DatabaseError as error:
                return str(error)
        return None if verdict == "ok" else str(verdict)

    def _set_aside(self) -> None:
        ending = time.strftime(".corrupt-%Y%m%d-%H%M%S")
        for side in _SIDE_FILES:
            if self._sibling(side).exists():
                self._sibling(side).rename(self._sibling(ending + side))
        log.warning("the corrupt store is kept as %s", self._sibling(ending))

    def _create(self, create: Callable[[str, str], None]) -> None:
        """Create the store under a temporary name, because a kill during MLflow's migrations leaves it unreadable."""
        leftovers = [path for path in self.path.parent.iterdir() if path.name.startswith(f"{self.path.name}.new-")]
        for path in (*leftovers, *map(self._sibling, _SIDE_FILES)):
            path.unlink(missing_ok=True)
        draft = LocalStore(self._sibling(f".new-{secrets.token_hex(4)}"))
        create(draft.uri, self.artifacts_uri)
        retry_on_permission_error(lambda: draft.path.replace(self.path))

    def _follow_move(self) -> None:
        """Rewrite the artifact locations if the folder has moved, because MLflow stores them as absolute URIs."""
        with closing(sqlite3.connect(self.path, timeout=_SQLITE_TIMEOUT_SECONDS)) as database, database:
            if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'experiments'").fetchone():
                return
            locations = {str(row[0]) for row in database.execute("SELECT artifact_location FROM experiments")}
            # MLflow's own Default experiment has a folder inside ours.
            for old in {location.removesuffix("/0") for location in locations}:
                if old.startswith("file:") and old.endswith(f"/{_ARTIFACTS}") and old != self.artifacts_uri:
                    for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                        database.execute(
                            f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                            f"WHERE substr({column}, 1, length(:old)) = :old",
                            {"new": self.artifacts_uri, "old": old},
                        )
