"""Names for a study's rows and columns, from the settings that tell them apart."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

OF_THE_INSTANCE = ("problem", "norm", "curve", "impact", "constraints")


def only(settings: Mapping[str, Any], groups: Sequence[str]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key.split(".")[0] in groups}


def _differences(own: Mapping[str, Any], peers: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return `key=value` for each setting in which `own` differs from some peer.

    If the option chosen from a group differs, that group's keys are not listed as well.
    """
    keys: set[str] = set()
    for peer in peers:
        differing = {key for key in own if key not in peer or own[key] != peer[key]}
        keys |= {key for key in differing if "." not in key or key.split(".")[0] not in differing}
    return [f"{key.removeprefix('algorithm.')}={_shown(own[key])}" for key in own if key in keys]


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def algorithm_name(settings: Mapping[str, Any]) -> str:
    """Return the option chosen from the `algorithm` group, or the name of the user's function or imported plans."""
    option = str(settings.get("algorithm"))
    if option == "function":
        return str(settings.get("algorithm._target_"))
    return str(settings.get("algorithm.name") or option) if option == "import" else option


def column_labels(settings: list[dict[str, Any]]) -> list[str]:
    """Return a label for each column: its algorithm, and the settings that tell it apart.

    These are the settings in which it differs from other columns of the same algorithm, and the budget and engine keys
    in which it differs from any column with the same `budget` option.
    """
    labels = []
    for own in settings:
        namesakes = [other for other in settings if algorithm_name(other) == algorithm_name(own)]
        budgeted = [only(each, ("budget", "engine")) for each in settings if each.get("budget") == own.get("budget")]
        shared = _differences(only(own, ("budget", "engine")), budgeted)
        labels.append(" ".join(dict.fromkeys([algorithm_name(own), *_differences(own, namesakes), *shared])))
    return _numbered(labels)


def row_labels(names: list[str], settings: list[Mapping[str, Any]]) -> list[str]:
    """Return each instance's name, followed by the settings in which it differs from others of that name."""
    # A key that a run did not record counts as null, except that the number of facilities counts as 1.
    unset = {key: None for each in settings for key in only(each, OF_THE_INSTANCE)} | {"problem.facilities": 1}
    own_settings = [only(each, OF_THE_INSTANCE) for each in settings]
    labels = []
    for name, own in zip(names, own_settings, strict=True):
        namesakes = [unset | theirs for other, theirs in zip(names, own_settings, strict=True) if other == name]
        labels.append(" ".join([name, *_differences({"problem.facilities": 1} | own, namesakes)]))
    return _numbered(labels)


def _numbered(labels: list[str]) -> list[str]:
    """Number the labels that are equal, as happens when an input file was edited between two sweeps."""
    totals = Counter(labels)
    return [
        f"{label} ({labels[: place + 1].count(label)})" if totals[label] > 1 else label
        for place, label in enumerate(labels)
    ]
