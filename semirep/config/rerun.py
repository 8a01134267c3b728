"""Turn the config saved in a run folder into overrides that compose the same job again.

The saved file cannot be given to Hydra directly. Hydra would treat it as the whole config, and so lose the schemas, the
config groups and our settings for Hydra itself.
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

from semirep.config.older_releases import upgrade_saved_config
from semirep.config.saving import escaped, unescaped
from semirep.config.setup import CONF, SAVED_JOB
from semirep.config.stored_inputs import with_curve_found, with_inputs_found
from semirep.errors import SemirepError, first_line

Keys = dict[str, Any]
_GROUPS = ("problem", "algorithm", "norm", "curve", "impact", "crossover", "mutation", "selection", "budget")
_OPERATORS = {"crossover", "mutation", "selection"}
_ALWAYS_SAVED = {"task", "problem", "algorithm", "budget"}


def saved_config(folder: Path, name: str) -> Path | None:
    """Return the path of the config that a job saved in this folder or in its `.hydra`, or None if there is none."""
    for path in (folder / f"{name.removesuffix('.yaml')}.yaml", folder / ".hydra" / "config.yaml"):
        if path.is_file():
            keys = _load(path)
            return path if "defaults" not in keys and keys.keys() >= _ALWAYS_SAVED else None
    return None


def rerun_overrides(path: Path, given: list[str]) -> tuple[list[str], list[str]]:
    """Return the overrides to put before those that the user has `given`, and notes for the user."""
    saved, folder = _load(path), path.parent.parent
    if not all(isinstance(saved[group], dict) for group in _ALWAYS_SAVED):
        raise SemirepError(f"{path} is damaged: {', '.join(sorted(_ALWAYS_SAVED))} must each hold keys")
    saved.pop("resume", None)  # A saved resume=true would make the rerun skip itself.
    upgrade_saved_config(saved)
    replaced = {re.split("[=@]", each.lstrip("+~"))[0] for each in given}
    # Hydra changes or deletes only a key that exists, so a key that the saved job had added is added again first.
    must_exist = {re.split("[=@]", each.lstrip("~"))[0] for each in given if not each.startswith("+")}
    replaced |= _unused_operator_groups(given)
    choices, notes = _saved_choices(saved, folder), list[str]()
    if "problem" not in replaced:
        notes = with_inputs_found(saved, folder, replaced)
    if notes:  # The input files are gone, so the job reads the instance saved in the folder.
        choices["problem"] = "file"
        choices["impact"] = choices["impact"] if saved.get("impact") else None
    if not replaced & {"curve", "curve.name"} and (curve_notes := with_curve_found(saved, folder)):
        choices["curve"] = "table"
        notes += curve_notes

    # An algorithm has default operators and a default budget, so these are named only where the saved job differed.
    options = {group: _available_option(group, choices[group], saved) for group in ("problem", "algorithm")}
    _, default_choices = _composed(options)
    options |= {
        group: _available_option(group, choices[group], saved)
        for group in _GROUPS
        if group not in options and choices[group] != default_choices[group]
    }
    default_keys, _ = _composed(options)
    overrides = [f"{group}={option}" for group, option in options.items() if group not in replaced]
    overlay: Keys = {}  # This collects the keys and values that the override syntax cannot express.
    for keys, value, is_new in _differences(saved, default_keys):
        key = ".".join(map(str, keys))
        if any(
            key == each or key.startswith(f"{each}.") for each in replaced - (must_exist & {key} if is_new else set())
        ):
            continue
        if (text := _as_override(value)) is not None and all(
            re.fullmatch(r"[A-Za-z_]\w*", str(k), re.ASCII) for k in keys
        ):
            overrides.append(f"{'+' * is_new}{key}={text}")
        else:
            _set_nested(overlay, keys, escaped(value))
    if overlay:
        ConfigStore.instance().store("keys", overlay, group="saved", package="_global_", provider=SAVED_JOB)
        overrides.append("+saved=keys")
    return overrides, notes


def _unused_operator_groups(given: list[str]) -> set[str]:
    """Return the operator groups that some algorithm in the user's overrides does not use."""
    names = [name for each in given if each.startswith("algorithm=") for name in each.partition("=")[2].split(",")]
    built_in = [name for name in names if (CONF / "algorithm" / f"{name}.yaml").exists()]
    return {
        group for name in built_in for group, option in _composed({"algorithm": name})[1].items() if not option
    } & _OPERATORS


def _load(path: Path) -> Keys:
    """Read a YAML config as plain values. Interpolations are left unresolved, because a saved config has none."""
    try:
        node = OmegaConf.load(path)
        keys = cast(Keys, dict(cast(Any, OmegaConf.to_container(node))))
        return keys if "defaults" in keys else cast(Keys, unescaped(keys))
    except Exception as error:
        raise SemirepError(f"{path} cannot be read: {first_line(error)}") from None


def _saved_choices(saved: Keys, folder: Path) -> dict[str, str | None]:
    """Return the option that the saved job chose from each config group.

    The options come from `run.json`. If that is missing or disagrees, because the config was copied or edited, the
    option is recognised by its `kind` or `_target_`.
    """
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


def _available_option(group: str, option: str | None, saved: Keys) -> str:
    """Return the option's name for an override, and make sure that Hydra can find the option.

    An option that is not in `conf/` came from the user's own folder, and is registered again from the saved keys.
    """
    if option is None:
        return "null"
    if not (CONF / group / f"{option}.yaml").exists():
        node = {"defaults": [saved["problem"].get("kind")]} if group == "problem" else escaped(saved[group])
        ConfigStore.instance().store(option, node, group=group, provider=SAVED_JOB)
    return option


def _composed(options: dict[str, str]) -> tuple[Keys, dict[str, str | None]]:
    """Compose the config with these options. Return its keys, and the option chosen from each group."""
    with initialize_config_dir(str(CONF), version_base="1.3"):
        config = compose("config", [f"{group}={option}" for group, option in options.items()], return_hydra_config=True)
    keys = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
    return cast(Keys, OmegaConf.to_container(keys, resolve=True)), dict(config.hydra.runtime.choices)


def _differences(
    saved: Keys, default_keys: Keys, above: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Any, bool]]:
    """Yield the path and value of each saved key that differs from the default, and whether the default lacks it."""
    for key, value in saved.items():
        if isinstance(value, dict) and value and isinstance(default_keys.get(key, {}), dict):
            yield from _differences(value, default_keys.get(key, {}), (*above, key))
        elif key not in default_keys or value != default_keys[key]:
            yield (*above, key), value, key not in default_keys


def _as_override(value: Any) -> str | None:
    """Return a value in Hydra's override syntax.

    Return None for a mapping or a non-empty list, because these may hold keys that the syntax does not allow.
    """
    if isinstance(value, dict | list):
        return "[]" if value == [] else None
    if not isinstance(value, str):
        return json.dumps(value).replace("Infinity", "inf")
    is_plain = re.fullmatch(r"(?!(null|true|false|nan|inf)$)[a-z_][\w./-]*", value, re.ASCII | re.IGNORECASE)
    return value if is_plain else QuotedString(escaped(value), Quote.single).with_quotes()


def _set_nested(tree: Keys, keys: tuple[str, ...], value: Any) -> None:
    for key in keys[:-1]:
        tree = tree.setdefault(key, {})
    tree[keys[-1]] = value
