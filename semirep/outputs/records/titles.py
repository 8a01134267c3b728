"""The title of a run, on its pictures and in MLflow."""

from semirep.inputs.places.settings import FILE_KEYS
from semirep.outputs.records.sweep_folder import essentials

# What the title of a run says anyway, or need not say.
_IN_TITLE = (
    "algorithm",
    "problem",
    "problem.cities",
    "problem.seed",
    "problem.path",
    "problem.name",
    "experiment",
    "saved",
    "repeats",
    "seed",
)
_FILE_KEYS = (*(f"problem.{key}" for key in (*FILE_KEYS, "area", "join", "tables", "columns")), "candidates", "report")


def run_title(algorithm: str, instance: str, overrides: list[str], seeds: range) -> str:
    """The algorithm, the instance, and whatever else the user set."""
    parts = [f"{algorithm} on {instance}"]
    for override in dict.fromkeys(essentials(overrides)):
        key = override.lstrip("+~").partition("=")[0]
        if key not in _IN_TITLE and not key.startswith(_FILE_KEYS):
            parts.append(override)
    parts.append(f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]}–{seeds[-1]}")
    return ", ".join(parts)
