"""A hash of the user's own code, so that a job with edited code is a new job."""

import ast
import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from semirep.model.users_code import is_users_file
from semirep.solvers.evolutionary.solver import OPERATORS

_LIBRARY_PACKAGES = {"semirep", "platypus", *sys.stdlib_module_names}
SOLVER_GROUPS = ("algorithm", *OPERATORS)
# The source of each file as it was when this process imported it, with that import's spec.
_imported: dict[Path, tuple[object, bytes]] = {}


def solver_code_hash(config: Mapping[str, Any]) -> str | None:
    """Return the hash of the algorithm's and the operators' code, or None if none of it is the user's."""
    return _hash_of(list(_targets([config.get(group) for group in SOLVER_GROUPS])))


def all_code_hash(config: Mapping[str, Any]) -> str | None:
    """Return a hash like `solver_code_hash` that also covers the user's constraints, curve and impact."""
    groups = [config.get(group) or {} for group in ("curve", "impact")]
    functions = [keys["name"] for keys in groups if keys.get("kind") == "function"]
    return _hash_of([*_targets([config.get(group) for group in (*SOLVER_GROUPS, "constraints")]), *functions])


def _targets(keys: Any) -> Iterator[str]:
    if isinstance(keys, dict) and isinstance(keys.get("_target_"), str):
        yield keys["_target_"]
    for each in keys.values() if isinstance(keys, dict) else keys if isinstance(keys, list) else ():
        yield from _targets(each)


def _hash_of(targets: list[str]) -> str | None:
    """Return a hash of the user's source code behind these targets, or None if there is no such code."""
    sources = {module: source.replace(b"\r\n", b"\n") for module, (_, source) in _sources_of(targets).items()}
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:8] if sources else None


def users_modules_behind(target: str, besides: Path) -> list[bytes]:
    """Return the source of the user's other modules that a target needs, without those that are empty."""
    found = sorted(_sources_of([target]).items())
    return [source for _, (file, source) in found if file != besides and is_users_file(str(file)) and source.strip()]


def running_source(module: str, file: Path) -> bytes:
    """Return a module's source as this process runs it. A file that is saved during a sweep is not imported again."""
    spec = getattr(sys.modules.get(module), "__spec__", None)
    earlier = _imported.get(file)
    # A module that is imported only inside a function has no spec yet when the first job begins.
    is_same_import = spec is not None and earlier is not None and (earlier[0] is spec or earlier[0] is None)
    source = earlier[1] if earlier and is_same_import else file.read_bytes()
    _imported[file] = spec, source
    return source


def _sources_of(targets: list[str]) -> dict[str, tuple[Path, bytes]]:
    """Return the targets' modules, and all that they import from their own package or from the user's folders."""
    waiting = [
        target for target in targets if target.partition(".")[0] not in _LIBRARY_PACKAGES or _is_in_users_file(target)
    ]
    packages, sources = {target.partition(".")[0] for target in waiting}, dict[str, tuple[Path, bytes]]()
    while waiting:
        for module, file in _modules_along(waiting.pop()):
            if module not in sources and (module.partition(".")[0] in packages or is_users_file(str(file))):
                sources[module] = file, (source := running_source(module, file))
                package = module if file.stem == "__init__" else module.rpartition(".")[0]
                waiting += [name for name in _imports(source, package) if not name.startswith("semirep.")]
    return sources


def _is_in_users_file(target: str) -> bool:
    """Return whether the target is in a user's module, which may share a standard module's name, such as `code`."""
    return any(is_users_file(str(file)) for _, file in _modules_along(target))


def _modules_along(name: str) -> Iterator[tuple[str, Path]]:
    """Yield each module in a dotted name with its file, without importing anything."""
    parts, folders = name.split("."), None
    for length in range(1, len(parts) + 1):
        module = ".".join(parts[:length])
        spec = getattr(sys.modules.get(module), "__spec__", None) or PathFinder.find_spec(parts[length - 1], folders)
        if spec and spec.origin and Path(spec.origin).is_file():
            yield module, Path(spec.origin)
        if not spec or not (folders := list(spec.submodule_search_locations or ())):
            return


def _imports(source: bytes, package: str) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # A compiled module is hashed, but its imports cannot be read.
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                above = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
                yield from (".".join(filter(None, [*above, node.module, alias.name])) for alias in node.names)
