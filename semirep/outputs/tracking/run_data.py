"""The data that MLflow holds for a folder. It is read from the folder alone, so the index can always be rebuilt."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from semirep.analysis.repeats import aligned_histories, median_repeat, seconds_at
from semirep.analysis.study.grouping import MUTATION_RATE, FinishedJob, solver_settings
from semirep.errors import SemirepError, first_line
from semirep.model.front import ranges
from semirep.outputs.records.comparison_folder import COMPARISON
from semirep.outputs.records.environment import ENVIRONMENT
from semirep.outputs.records.run_folder import Run, with_hv_gap
from semirep.solvers.reference import is_certified

ID_TAG = "semirep.id"
_ARTIFACTS = (
    "instance.json",
    "front.csv",
    "fronts.csv",
    ENVIRONMENT,
    "repeats.csv",
    "map.png",
    "front.png",
    "report.html",
    "shortlist.csv",
    "assignments.csv",
    "stability.csv",
    "routes.geojson",
    "fallbacks.csv",
    "suitability.tif",
)

_MAX_FRONT_POINTS = 200
_SCALED_METRICS = {
    "gd_millionths": ("gd", 1e6),
    "hv_percent": ("hv", 100),
    "hv_gap_millionths": ("hv_gap", 1e6),
    "milliseconds": ("seconds", 1000),
}


class Measurement(NamedTuple):
    name: str
    value: float
    time: float
    step: int = 0


@dataclass(frozen=True)
class RunData:
    id: str
    experiment: str
    title: str
    started: float
    finished: float
    params: dict[str, str]
    metrics: list[Measurement]
    tags: dict[str, str]
    files: list[Path]
    setting: str | None = None
    """A hash of the solver's settings. The jobs that share it get one colour."""


def run_data(run: Run, experiment: str) -> RunData:
    about = run.description
    steps, histories = aligned_histories(run.repeats)
    times = about.started + np.nan_to_num(seconds_at(run.repeats, steps))
    curve = zip(histories.mean(axis=0).tolist(), times.tolist(), steps.astype(int).tolist(), strict=True)
    is_proved = about.reference["certified"] and is_certified(about.reference.get("proved_epsilon") or 0)
    kind = "certified" if is_proved else "uncertified"
    if is_proved and "lattice_km" in about.instance:
        kind = "certified on a lattice"
    if about.reference.get("unfinished"):
        kind = "unfinished"
    return RunData(
        id=about.id,
        experiment=experiment,
        title=about.title,
        started=about.started,
        finished=about.finished,
        params={key: _text(value) for key, value in about.settings.items()},
        metrics=[Measurement(name, value, about.finished) for name, value in with_hv_gap(run.metrics, about).items()]
        + [Measurement("hv_history", *point) for point in curve]
        + _chart_metrics(run),
        tags={
            "kind": "job",
            **_environment(run.folder),
            "sweep": about.sweep or "none",
            "version": about.version,
            "instance": about.instance["name"][:1000],
            "instance_hash": about.instance["hash"],
            "reference": kind,
            "reference_epsilon": str(about.reference.get("proved_epsilon") or "none"),
            "folder": str(run.folder),
        },
        files=_present(run.folder, _ARTIFACTS),
        setting=_setting_of(run),
    )


def _setting_of(run: Run) -> str:
    job = FinishedJob(run.description.instance, run.description.settings, certified=True, repeats=[])
    [settings] = solver_settings([job])
    if job.has_default_mutation_rate:
        del settings[MUTATION_RATE]  # It changes with the number of facilities, and the colour should not.
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:12]


def _chart_metrics(run: Run) -> list[Measurement]:
    """Return the extra metrics for MLflow's charts: the median repeat's front, and the scaled measures.

    MLflow can overlay only the history of a metric, so the front is logged as one. Its step is the transport, from 0 to
    1000 along the reference front. Its value is the repulsion: as it is in `front`, and scaled alike in `front_scaled`.
    """
    about, front = run.description, median_repeat(run.repeats).front.thinned(_MAX_FRONT_POINTS)
    ideal, nadir = np.array([about.reference["ideal"], about.reference["nadir"]])
    along, down = (1000 * (front.values - ideal) / ranges(np.array([ideal, nadir]))).T
    steps = np.clip(np.round(along), 0, 1e9).astype(int).tolist()
    lines = [
        Measurement(name, value, about.finished, step)
        for name, values in (("front", front.repulsion), ("front_scaled", down))
        for step, value in dict(zip(steps, values.tolist(), strict=True)).items()
    ]
    metrics = with_hv_gap(run.metrics, about)
    scaled = [
        (name, factor * metrics[source]) for name, (source, factor) in _SCALED_METRICS.items() if source in metrics
    ]
    return lines + [Measurement(name, value, about.finished) for name, value in scaled]


def _environment(folder: Path) -> dict[str, str]:
    """Return the entries of `environment.json` as tags. There are none if the folder has no such readable file."""
    for file in _present(folder, [ENVIRONMENT]):
        with suppress(OSError, ValueError, AttributeError):
            found = json.loads(file.read_text("utf-8"))
            return {f"environment.{key}": str(value)[:1000] for key, value in found.items() if value}
    return {}


def comparison_data(folder: Path, experiment: str) -> RunData:
    try:
        about = json.loads((folder / COMPARISON).read_text("utf-8"))
        return RunData(
            id=about["id"],
            experiment=experiment,
            title=folder.name,
            started=about["finished"],
            finished=about["finished"],
            params={"task": "compare", "reference": about["reference"]},
            metrics=[Measurement("compared_runs", about["runs"], about["finished"])],
            tags={
                "kind": "comparison",
                "version": about["version"],
                "folder": str(folder),
                "mlflow.note.content": "\n\n".join(about["findings"])[:5000],
            },
            files=_present(
                folder, sorted(path.name for path in folder.iterdir() if path.suffix in (".html", ".csv", ".tex"))
            ),
        )
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SemirepError(f"{folder} is damaged: {first_line(error)}") from None


def _present(folder: Path, names: Any) -> list[Path]:
    """Return the named files that exist. Symbolic links are skipped, as they could send any file to the tracker."""
    return [folder / name for name in names if (folder / name).is_file() and not (folder / name).is_symlink()]


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
