"""Code that exists only to rerun or to recognise the run folders of older releases.

Users keep their run folders when they upgrade semirep, and two features read them. A rerun composes a job from the
config saved in a folder, so an old config must keep the meaning that it had. `resume=true` skips a job if some folder
holds the same `Job.key`, so the text that is hashed for that key must stay the same, byte for byte.
"""

from collections.abc import Callable
from typing import Any

from semirep.analysis.decision.settings import ShortlistSettings, StabilitySettings

_NEW_KEYS = ("algorithm.required_epsilon", "shortlist.apart_km")


def upgrade_saved_config(saved: dict[str, Any]) -> None:
    """Change a config that release 1.0 saved, in place, so that it describes the same job today."""
    if "facilities" in saved["problem"]:  # Every later release saves this key.
        return
    # Release 1.0 had no neighbouring towns, so the rerun must not get those that `problem=murcia` has today.
    if saved["problem"].get("kind") == "places":
        saved["problem"]["neighbours"] = None
    # Release 1.0 saved the default mutation probability as 0.5. Today's default, null, is 0.5 for one facility too,
    # and it adapts if the rerun asks for more facilities.
    if (saved.get("mutation") or {}).get("probability") == 0.5:
        saved["mutation"]["probability"] = None


def shortlist_text_for_key(shortlist: ShortlistSettings | None) -> str:
    """Return the text that stands for the shortlist settings in `Job.key`.

    Existing keys were hashed from the `repr` of a class named `Wishes`, so this text must not follow the name or the
    fields of `ShortlistSettings`.

    >>> shortlist_text_for_key(ShortlistSettings(sites=5))
    'Wishes(sites=5, max_transport=None, max_repulsion=None)'
    """
    if shortlist is None:
        return "None"
    caps = f"max_transport={shortlist.max_transport}, max_repulsion={shortlist.max_repulsion}"
    return f"Wishes(sites={shortlist.sites}, {caps})"


def stability_belongs_in_key(stability: StabilitySettings) -> bool:
    """Return whether the stability settings are recorded in `Job.settings`, and so hashed into `Job.key`.

    Release 1.0 had no stability settings. The default scales are left out, so that its jobs keep their keys.
    """
    return stability != StabilitySettings()


def without_unset_new_keys(settings: dict[str, Any]) -> dict[str, Any]:
    """Leave out the keys that came after release 1.2 unless they are set, so that earlier jobs keep their `Job.key`."""
    return {key: value for key, value in settings.items() if value is not None or key not in _NEW_KEYS}


def key_before_rounding(
    unrounded: dict[str, Any], rounded: dict[str, Any], key_of: Callable[[dict[str, Any]], str]
) -> str | None:
    """Return the key that release 1.0 gave a job, or None if rounding did not change the job's config.

    A sweep over `range(0.1,0.4,0.1)` yields 0.30000000000000004. Today that is rounded to 0.3 before the key is
    hashed, but release 1.0 hashed it as it was. `key_of` computes the key of a config.
    """
    return key_of(unrounded) if unrounded != rounded else None
