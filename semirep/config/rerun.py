"""A run folder's saved config, as the overrides that compose the same job again.

Hydra would take the saved file for the whole config, without the schemas, the groups and our settings for Hydra.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.types import Quote, QuotedString
from omegaconf import OmegaConf

from semirep.config.saving import escaped, unescaped
from semirep.config.setup import CONF, SAVED_JOB
from semirep.config.stored_inputs import with_curve_found, with_inputs_found
from semirep.errors import SemirepError, first_line

Keys = dict[str, Any]
_GROUPS = ("problem", "algorithm", "norm", "curve", "crossover", "mutation", "selection", "budget")
_OPERATORS = {"crossover", "mutation", "selection"}
_ALWAYS_SAVED = {"task", "problem", "algorithm", "budget"}


def saved_config(folder: Path, name: str) -> Path | None:
    """The config that a job saved in this folder or in its `.hydra`, if there is one."""
    for path in (folder / f"{name.removesuffix('.yaml')}.yaml", folder / ".hydra" / "config.yaml"):
        if path.is_file():
            keys = _load(path)
            return path if "defaults" not in keys and keys.keys() >= _ALWAYS_SAVED else None
    return None


def rerun_overrides(path: Path, given: list[str]) -> tuple[list[str], list[str]]:
    """What to put before the user's own overrides, and notes for the user."""
    saved, folder = _load(path), path.parent.parent
    if not all(isinstance(saved[group], dict) for group in _ALWAYS_SAVED):
        raise SemirepError(f"{path} is damaged: {', '.join(sorted(_ALWAYS_SAVED))} must each hold keys")
    _upgrade(saved)
    replaced = {re.split("[=@]", each.lstrip("+~"))[0] for each in given}
    # Hydra changes or deletes only a key that exists, so a key that the saved job had added is added again first.
    needed = {re.split("[=@]", each.lstrip("~"))[0] for each in given if not each.startswith("+")}
    replaced |= _operators_lost(given)
    choices, notes = _choices(saved, folder), list[str]()
    if "problem" not in replaced:
        notes = with_inputs_found(saved, folder, replaced)
    if notes:  # its input files are gone
        choices["problem"] = "file"
    if not replaced & {"curve", "curve.name"} and (of_the_curve := with_curve_found(saved, folder)):
        choices["curve"] = "table"
        notes += of_the_curve

    # An algorithm brings its operators and its budget, so those are named only where the job had others.
    options = {group: _option(group, choices[group], saved) for group in ("problem", "algorithm")}
    _, brought = _composed(options)
    options |= {
        group: _option(group, choices[group], saved)
        for group in _GROUPS
        if group not in options and choices[group] != brought[group]
    }
    usual, _ = _composed(options)
    overrides = [f"{group}={option}" for group, option in options.items() if group not in replaced]
    overlay: Keys = {}  # what no override can say
    for keys, value, is_new in _differences(saved, usual):
        key = ".".join(map(str, keys))
        if any(key == each or key.startswith(f"{each}.") for each in replaced - (needed & {key} if is_new else set())):
            continue
        if (text := _as_override(value)) is not None and all(
            re.fullmatch(r"[A-Za-z_]\w*", str(k), re.ASCII) for k in keys
        ):
            overrides.append(f"{'+' * is_new}{key}={text}")
        else:
            _put(overlay, keys, escaped(value))
    if overlay:
        ConfigStore.instance().store("keys", overlay, group="saved", package="_global_", provider=SAVED_JOB)
        overrides.append("+saved=keys")
    return overrides, notes


def _operators_lost(given: list[str]) -> set[str]:
    """Return the groups of operators that an algorithm which the user now chooses does not have."""
    names = [name for each in given if each.startswith("algorithm=") for name in each.partition("=")[2].split(",")]
    ours = [name for name in names if (CONF / "algorithm" / f"{name}.yaml").exists()]
    return {
        group for name in ours for group, option in _composed({"algorithm": name})[1].items() if not option
    } & _OPERATORS


def _load(path: Path) -> Keys:
    """No interpolation is resolved: a saved config has none."""
    try:
        node = OmegaConf.load(path)
        keys = cast(Keys, dict(cast(Any, OmegaConf.to_container(node))))
        return keys if "defaults" in keys else cast(Keys, unescaped(keys))
    except Exception as error:
        raise SemirepError(f"{path} cannot be read: {first_line(error)}") from None


def _upgrade(saved: Keys) -> None:
    """A rerun is never skipped. Release 1.0 knew no neighbours, and spelled out a mutation of one in two."""
    saved.pop("resume", None)
    if "facilities" not in saved["problem"]:
        if saved["problem"].get("kind") == "places":
            saved["problem"]["neighbours"] = None
        if (saved.get("mutation") or {}).get("probability") == 0.5:
            saved["mutation"]["probability"] = None


def _choices(saved: Keys, folder: Path) -> dict[str, str | None]:
    """Each group's option, as `run.json` has it. A config that was copied or edited is known by its content."""
    recorded: Keys = {}
    with suppress(OSError, ValueError, KeyError, TypeError):
        recorded = dict(json.loads((folder / "run.json").read_text("utf-8"))["settings"])
    choices: dict[str, str | None] = dict.fromkeys(_GROUPS)
    for group in filter(saved.get, _GROUPS):
        key = "kind" if "kind" in saved[group] else "_target_"
        identity, option = saved[group].get(key), str(recorded.get(group))
        if group in recorded and recorded.get(f"{group}.{key}") == identity and re.fullmatch(r"[\w./-]+", option):
            choices[group] = option
            continue
        files = {file.stem: _load(file) for file in sorted((CONF / group).glob("*.yaml"))}
        matches = [name for name, keys in files.items() if keys.get(group, keys).get(key) == identity]
        choices[group] = matches[0] if matches else "saved"
    return choices


def _option(group: str, option: str | None, saved: Keys) -> str:
    """An option from the user's own folder is made again from what was saved of it."""
    if option is None:
        return "null"
    if not (CONF / group / f"{option}.yaml").exists():
        node = {"defaults": [saved["problem"].get("kind")]} if group == "problem" else escaped(saved[group])
        ConfigStore.instance().store(option, node, group=group, provider=SAVED_JOB)
    return option


def _composed(options: dict[str, str]) -> tuple[Keys, dict[str, str | None]]:
    """The keys that these options give, and each group's option."""
    with initialize_config_dir(str(CONF), version_base="1.3"):
        config = compose("config", [f"{group}={option}" for group, option in options.items()], return_hydra_config=True)
    keys = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
    return cast(Keys, OmegaConf.to_container(keys, resolve=True)), dict(config.hydra.runtime.choices)


def _differences(saved: Keys, usual: Keys, above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any, bool]]:
    """The path of each key that differs, its saved value, and whether it is new."""
    for key, value in saved.items():
        if isinstance(value, dict) and value and isinstance(usual.get(key, {}), dict):
            yield from _differences(value, usual.get(key, {}), (*above, key))
        elif key not in usual or value != usual[key]:
            yield (*above, key), value, key not in usual


def _as_override(value: Any) -> str | None:
    """In the grammar of overrides; None for a list or a mapping, whose keys it may not allow."""
    if isinstance(value, dict | list):
        return "[]" if value == [] else None
    if not isinstance(value, str):
        return json.dumps(value).replace("Infinity", "inf")
    is_plain = re.fullmatch(r"(?!(null|true|false|nan|inf)$)[a-z_][\w./-]*", value, re.ASCII | re.IGNORECASE)
    return value if is_plain else QuotedString(escaped(value), Quote.single).with_quotes()


def _put(tree: Keys, keys: tuple[str, ...], value: Any) -> None:
    for key in keys[:-1]:
        tree = tree.setdefault(key, {})
    tree[keys[-1]] = value
