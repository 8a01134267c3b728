"""Open users' files within the limits, which are checked before the content is held in memory."""

import json
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, brief, first_line
from semirep.notices import Notice

_CHUNK = 1 << 22


class FileError(SemirepError):
    """An error whose message already names the file."""


def checked_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise SemirepError(f"path must be the name of a file, not {brief(path)}")
    return Path(path)


def user_path(text: str) -> Path:
    r"""Hydra reads the two backslashes that begin a network path such as \\server\share as one."""
    path = Path(text).expanduser()
    if re.match(r"\\[^\\]", text) and not path.exists() and Path("\\" + text).exists():
        return Path("\\" + text)
    return path


def existing(path: Path, *, any_size: bool = False) -> Path:
    """Return the path, after checking that it is a readable file of an allowed size."""
    try:
        if not path.is_file():
            raise SemirepError(f"{path}: {'not a file' if path.exists() else 'no such file'}")
        path.open("rb").close()
    except OSError as error:
        raise SemirepError(f"{path}: {error.strerror}") from None
    if not any_size:
        check_size(path, path.stat().st_size)
    return path


def check_size(path: Path, size: int, state: str = "") -> None:
    if size > limits.FILE_BYTES:
        raise SemirepError(f"{path} holds {size / 1e6:,.0f} MB{state}; the limit is {limits.FILE_BYTES / 1e6:,.0f} MB")


def chunks(path: Path) -> Iterator[bytes]:
    with existing(path).open("rb") as stream:
        while chunk := stream.read(_CHUNK):
            yield chunk


def open_zip(path: Path) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(existing(path))
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError, OSError) as error:
        raise SemirepError(f"{path} is damaged: {first_line(error)}") from None
    check_size(path, sum(member.file_size for member in archive.infolist()), " when unpacked")
    return archive


def unpacked(path: Path, archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Yield a zip member in chunks. Python stops at the declared size and checks the CRC, so a false size fails."""
    try:
        with archive.open(member) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk
    except Exception as error:  # each compression method has its own
        raise SemirepError(f"{path} cannot be unpacked: {first_line(error)}") from None


def read_json(path: Path, encoding: str | None = None) -> Any:
    """Read an instance file or GeoJSON, which is in UTF-8, UTF-16 or UTF-32 unless the encoding is named."""
    positions, cities, before = 0, 0, b""
    for chunk in chunks(path):
        # Every position opens with a bracket, and so does each ring and polygon, around at least four of them.
        positions += chunk.count(b"[") - chunk.count(b"[[")
        cities += (before + chunk).count(b'"weight":')
        before = chunk[-8:]
        if cities > limits.CITIES:
            raise SemirepError(f"{path} has more cities than the limit of {limits.CITIES:,}")
        if positions > limits.VERTICES * 1.01:
            raise SemirepError(f"{path} has more polygon vertices than the limit of {limits.VERTICES:,}")
    data = path.read_bytes()
    try:
        text = data.decode(encoding or json.detect_encoding(data)).removeprefix("\ufeff")
        _check_nesting(path, text)
        return json.loads(text, object_pairs_hook=_without_repeats)
    except LookupError:
        raise SemirepError(f"{encoding} is not a known encoding") from None
    except UnicodeDecodeError as error:
        raise SemirepError(
            f"{path} is not {encoding or 'UTF-8'} text (byte {error.start:,}): save it as UTF-8"
        ) from None
    except SemirepError:
        raise
    except ValueError as error:
        raise SemirepError(f"{path} is not valid JSON: {first_line(error)}") from None


def _check_nesting(path: Path, text: str) -> None:
    plain = re.sub(rb"\\.", b"", text.encode(errors="replace")) if "\\" in text else text.encode(errors="replace")
    marks = np.frombuffer(plain.translate(None, bytes(set(range(256)) - set(b'"[]{}'))), np.uint8)
    depth = quotes = 0
    for start in range(0, len(marks), _CHUNK):
        part = marks[start : start + _CHUNK]
        seen = quotes + np.cumsum(part == ord('"'))
        # Bit 1 tells an opening bracket or brace from a closing one.
        depths = depth + np.cumsum(np.where((seen % 2 == 0) & (part != ord('"')), (part & 2) - 1.0, 0))
        if depths.max() > limits.NESTING:
            raise SemirepError(f"{path} is nested deeper than the limit of {limits.NESTING} levels")
        depth, quotes = depths[-1], seen[-1]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key {next(key for key in keys if keys.count(key) > 1)!r} appears twice in one object")
    return members


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Put the file's name before whatever is wrong with it."""
    try:
        yield
    except SemirepError as error:
        if isinstance(error, FileError):
            raise
        raise FileError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None


def under_file(path: Path, notes: list[str]) -> list[str]:
    """Indent notes to go under their file's line. A warning is not indented, and names the file instead."""
    return [note.about(path.name) if isinstance(note, Notice) else f"  {note}" for note in notes]
