"""The title of a run, on its pictures and in MLflow."""

from semirep.inputs.places.settings import FILE_KEYS
from semirep.outputs.records.sweep_folder import essentials

# Overrides of these keys are not listed, because the title shows them anyway or does not need them.
_OMITTED_KEYS = (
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
_FILE_KEYS = (
    *(f"problem.{key}" for key in (*FILE_KEYS, "area", "join", "tables", "columns")),
    "impact.path",
    "candidates",
    "report",
)


def run_title(algorithm: str, instance: str, overrides: list[str], seeds: range) -> str:
    """Return a title that names the algorithm, the instance, the user's other overrides and the seeds."""
    parts = [f"{algorithm} on {instance}"]
    for override in dict.fromkeys(essentials(overrides)):
        key = override.lstrip("+~").partition("=")[0]
        if key not in _OMITTED_KEYS and not key.startswith(_FILE_KEYS):
            parts.append(override)
    parts.append(f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]}–{seeds[-1]}")
    return ", ".join(parts)
