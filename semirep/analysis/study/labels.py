"""Names for a study's rows and columns, from the settings that tell them apart."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

OF_THE_INSTANCE = ("problem", "norm", "curve", "constraints")


def only(settings: Mapping[str, Any], groups: Sequence[str]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key.split(".")[0] in groups}


def _differences(own: Mapping[str, Any], peers: Iterable[Mapping[str, Any]]) -> list[str]:
    """The settings by which one differs from some peer. A group's chosen option stands for its keys."""
    keys: set[str] = set()
    for peer in peers:
        differing = {key for key in own if key not in peer or own[key] != peer[key]}
        keys |= {key for key in differing if "." not in key or key.split(".")[0] not in differing}
    return [f"{key.removeprefix('algorithm.')}={_shown(own[key])}" for key in own if key in keys]


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def algorithm_name(settings: Mapping[str, Any]) -> str:
    """Return the option that was chosen; or for a function or imported plans, their own name."""
    option = str(settings.get("algorithm"))
    if option == "function":
        return str(settings.get("algorithm._target_"))
    return str(settings.get("algorithm.name") or option) if option == "import" else option


def column_labels(settings: list[dict[str, Any]]) -> list[str]:
    """The algorithm, and what else tells the column apart: from its namesakes, or in budget and engine from any."""
    labels = []
    for own in settings:
        namesakes = [other for other in settings if algorithm_name(other) == algorithm_name(own)]
        budgeted = [only(each, ("budget", "engine")) for each in settings if each.get("budget") == own.get("budget")]
        shared = _differences(only(own, ("budget", "engine")), budgeted)
        labels.append(" ".join(dict.fromkeys([algorithm_name(own), *_differences(own, namesakes), *shared])))
    return _numbered(labels)


def row_labels(names: list[str], settings: list[Mapping[str, Any]]) -> list[str]:
    """Each instance's name, and the settings in which it differs from others of that name."""
    # A release that lacked a key ran as this one does with its default.
    unset = {key: None for each in settings for key in only(each, OF_THE_INSTANCE)} | {"problem.facilities": 1}
    own_settings = [only(each, OF_THE_INSTANCE) for each in settings]
    labels = []
    for name, own in zip(names, own_settings, strict=True):
        namesakes = [unset | theirs for other, theirs in zip(names, own_settings, strict=True) if other == name]
        labels.append(" ".join([name, *_differences({"problem.facilities": 1} | own, namesakes)]))
    return _numbered(labels)


def _numbered(labels: list[str]) -> list[str]:
    """Equal labels for different things, as when an input file was edited between two sweeps, get numbers."""
    totals = Counter(labels)
    return [
        f"{label} ({labels[: place + 1].count(label)})" if totals[label] > 1 else label
        for place, label in enumerate(labels)
    ]
