"""What MLflow holds of a folder. It comes from the folder alone, so the index can always be rebuilt."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from semirep.analysis.repeats import aligned_histories, seconds_at
from semirep.errors import SemirepError, first_line
from semirep.outputs.records.comparison_folder import COMPARISON
from semirep.outputs.records.run_folder import Run, with_hv_gap

ID_TAG = "semirep.id"
_ARTIFACTS = (
    "instance.json",
    "front.csv",
    "repeats.csv",
    "map.png",
    "front.png",
    "report.html",
    "shortlist.csv",
    "assignments.csv",
    "stability.csv",
)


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


def run_data(run: Run, experiment: str) -> RunData:
    about = run.description
    steps, histories = aligned_histories(run.repeats)
    times = about.started + seconds_at(run.repeats, steps)
    curve = zip(histories.mean(axis=0).tolist(), times.tolist(), steps.astype(int).tolist(), strict=True)
    kind = "certified" if about.reference["certified"] else "uncertified"
    if about.reference["certified"] and "lattice_km" in about.instance:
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
        + [Measurement("hv_history", *point) for point in curve],
        tags={
            "sweep": about.sweep or "none",
            "version": about.version,
            "instance": about.instance["name"][:1000],
            "instance_hash": about.instance["hash"],
            "reference": kind,
            "reference_epsilon": str(about.reference.get("proved_epsilon") or "none"),
            "folder": str(run.folder),
        },
        files=_present(run.folder, _ARTIFACTS),
    )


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
    """A link in a folder from elsewhere must not send some other file to the tracker."""
    return [folder / name for name in names if (folder / name).is_file() and not (folder / name).is_symlink()]


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
