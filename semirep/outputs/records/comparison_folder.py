"""A comparison's folder, which is replaced as a whole."""

import json
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path

from semirep.errors import SemirepError
from semirep.outputs.records.paths import fresh_stamp
from semirep.outputs.records.writing import retry_on_permission_error, write_whole

COMPARISON = "comparison.json"


def comparison_folders(root: Path) -> list[Path]:
    return [mark.parent for mark in root.glob(f"comparison*/{COMPARISON}")]


def replace_folder(folder: Path, files: Mapping[str, str | bytes]) -> Path:
    """Replace a comparison's folder with these files, and return the folder that was written.

    The previous comparison stays until the new one is complete, and files that the user added to it are carried over.
    If some program holds the previous folder open, the new comparison is written next to it.
    """
    generated: set[str] = set()
    if folder.exists():
        try:
            generated = {COMPARISON, *json.loads((folder / COMPARISON).read_text("utf-8"))["files"]}
        except (OSError, ValueError, KeyError, TypeError):
            raise SemirepError(f"{folder} is in the way, and is not a comparison: move or remove it") from None
    draft, old = (folder.with_name(f".{folder.name}.{secrets.token_hex(4)}") for _ in range(2))
    try:
        (draft / "figures").mkdir(parents=True)
        for path in folder.rglob("*"):
            if (
                path.is_file()
                and (name := path.relative_to(folder).as_posix()) not in generated
                and not path.name.startswith("~$")
            ):  # Excel's lock files start with ~$.
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(path, draft / name, follow_symlinks=False)
        for name, content in files.items():
            write_whole(draft / name, content)
        try:
            if folder.exists():
                retry_on_permission_error(lambda: folder.rename(old))
        except PermissionError:
            folder = folder.with_name(f"{folder.name}-{fresh_stamp()}")
        retry_on_permission_error(lambda: draft.rename(folder))
        shutil.rmtree(old, ignore_errors=True)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return folder
