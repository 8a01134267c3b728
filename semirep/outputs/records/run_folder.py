"""Write and read a run folder, the record of a job. `metrics.json` is written last and marks it as complete."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from semirep.analysis.indicators import INDICATORS
from semirep.analysis.repeats import MEASURES, Repeat, median_repeat, seconds_at, summary
from semirep.errors import SemirepError, first_line
from semirep.inputs.instance_file import FORMATS
from semirep.jit import Floats
from semirep.model.front import Front, columns_of, table_of
from semirep.model.projection import Projection
from semirep.outputs.records.description import RunDescription
from semirep.outputs.records.writing import csv_text, json_text, write_whole

MARK = "metrics.json"


@dataclass(frozen=True)
class Run:
    folder: Path
    description: RunDescription
    repeats: list[Repeat]
    metrics: dict[str, float]


def check_vacant(folder: Path) -> None:
    if (folder / MARK).exists():
        raise SemirepError(f"{folder} already holds a finished run: choose another hydra.run.dir, or remove it")


def write_run(
    folder: Path, description: RunDescription, repeats: list[Repeat], files: Mapping[str, str | bytes]
) -> Run:
    """Write the tables and the given files. After a failure, whatever had been written is removed again."""
    crs = description.instance["crs"]
    columns = columns_of(description.instance.get("facilities", 1), places=bool(crs))
    version = description.instance.get("format", 2 if "facilities" in description.instance else 1)
    projection = Projection.parse(crs) if crs else None
    metrics = with_hv_gap(summary(repeats), description)
    version = version if "seconds" in metrics else max(version, 3)  # Only from format 3 on may a time be unknown.
    version = 4 if any(each.has_failed for each in repeats) else version
    sizes = {"sites": sum(len(each.front) for each in repeats), "snapshots": sum(len(each.history) for each in repeats)}
    contents = {
        **files,
        "front.csv": _front_table(columns, {"": median_repeat(repeats).front}, projection),
        "fronts.csv": _front_table(
            ["seed", *columns], {f"{each.seed},": each.front for each in repeats if not each.has_failed}, projection
        ),
        "repeats.csv": csv_text(
            ["seed", *MEASURES, "points"],
            ([each.seed, *map(each.measures.get, MEASURES), len(each.front)] for each in repeats),
        ),
        "history.csv": csv_text(
            ["seed", "evaluations", "hv"],
            ((each.seed, int(made), hv) for each in repeats for made, hv in each.history.tolist()),
        ),
        "timing.csv": csv_text(["seed", "evaluations", "seconds"], (row for each in repeats for row in _timing(each))),
        "run.json": json_text({"format": version, **asdict(description), "rows": sizes}),
        MARK: json_text(metrics),
    }
    written: list[Path] = []
    try:
        for name, content in contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_whole(folder / name, content)
            written.append(folder / name)
    except BaseException:
        for path in reversed(written):
            with suppress(OSError):
                path.unlink()
                if path.parent != folder:
                    path.parent.rmdir()
        raise
    return Run(folder, description, repeats, metrics)


def with_hv_gap(metrics: dict[str, float], description: RunDescription) -> dict[str, float]:
    """Add `hv_gap`, the reference front's hypervolume minus the run's.

    A search that was stopped early is its own reference, so it gets no gap.
    """
    if description.reference.get("unfinished"):
        return metrics
    return metrics | {"hv_gap": description.reference["hv"] - metrics["hv"]}


def _timing(repeat: Repeat) -> list[tuple[int, int, float]]:
    made = repeat.history[:, 0]
    rows = zip(made.tolist(), seconds_at([repeat], made).tolist(), strict=True)
    return [(repeat.seed, int(evaluations), seconds) for evaluations, seconds in rows]


def _front_table(header: list[str], fronts: Mapping[str, Front], projection: Projection | None) -> str:
    """Return fronts as CSV text. Each key of `fronts` is the prefix of its rows. Names of listed sites come last."""
    lines = [",".join(header + next(iter(fronts.values())).name_columns)]
    for start, front in fronts.items():
        rows = [start + ",".join(map(repr, row)) for row in table_of(front, projection).tolist()]
        if front.names is not None:
            names = csv_text([], front.names.tolist()).split("\n")[1:-1]
            rows = [f"{row},{own}" for row, own in zip(rows, names, strict=True)]
        lines += rows
    return "\n".join([*lines, ""])


def run_folders(root: Path, marks: tuple[str, ...] = (MARK, "run.json", "instance.json")) -> Iterator[Path]:
    """Yield every folder under the root that has one of the marks, oldest first: by default, those of the runs."""
    if any((root / name).exists() for name in marks):
        yield root
    elif root.is_dir():
        folders = [path for path in root.iterdir() if path.is_dir() and not path.name.startswith(".")]
        for path in sorted(folders, key=lambda path: path.name.zfill(8)):
            yield from run_folders(path, marks)


def read_run(folder: Path) -> Run:
    """Read a run folder. If it is incomplete or damaged, raise a SemirepError that names the folder and the fault."""
    if not (folder / MARK).exists():
        raise SemirepError(f"{folder} is incomplete: it has no {MARK}")
    with naming_damage(folder, "run.json") as path:
        document = json.loads(path.read_text("utf-8"))
        version, description = description_in(folder, document, beside="rows")
        sizes = document["rows"]
        if not isinstance(description.reference["hv"], float):
            raise ValueError("the reference is not described")
        runs, sites, snapshots = description.settings["repeats"], sizes["sites"], sizes["snapshots"]
        coordinates = 2 * int(description.instance.get("facilities", 1))
    with naming_damage(folder, MARK) as path:
        stored = json.loads(path.read_text("utf-8"))
        is_imported = version >= 3 and "seconds" not in stored
        has_failures = stored.get("success_rate", 1) < 1
        metrics = {
            key: float(stored[key]) for key in dict.fromkeys([*(INDICATORS if is_imported else MEASURES), *stored])
        }
    with naming_damage(folder, "repeats.csv") as path:
        rows = _by_seed(path, runs, len(MEASURES), may_be_empty=is_imported or has_failures)
        measures = {seed: dict(zip(MEASURES, row[0].tolist(), strict=True)) for seed, row in rows.items()}
    with naming_damage(folder, "fronts.csv") as path:
        failed = (seed for seed in measures if has_failures and np.isnan(measures[seed]["gd"]))
        rows = dict.fromkeys(failed, np.empty((0, coordinates + 2))) | _by_seed(path, sites, coordinates + 2)
        fronts = {seed: Front(rows[seed][:, :-2], rows[seed][:, -2:]) for seed in measures}
    with naming_damage(folder, "history.csv") as path:
        histories = _by_seed(path, snapshots, 2)
        repeats = [Repeat(seed, fronts[seed], measures[seed], histories[seed]) for seed in measures]
    with naming_damage(folder, "timing.csv") as path:
        if path.exists():
            rows = _by_seed(path, snapshots, 2, may_be_empty=is_imported)
            repeats = [replace(each, history_seconds=rows[each.seed][:, 1]) for each in repeats]
    with naming_damage(folder, "instance.json") as path:
        path.stat()
    return Run(folder, description, repeats, metrics)


def description_in(folder: Path, document: dict[str, Any], *, beside: str) -> tuple[int, RunDescription]:
    """Return the format of a job's record, and its description. `beside` is the record's one other key."""
    if (version := document["format"]) not in FORMATS:
        raise SemirepError(f"{folder} has format {version}, and this semirep reads formats 1 to 4")
    description = RunDescription(**{key: value for key, value in document.items() if key not in ("format", beside)})
    if not {"name", "hash", "cities", "crs"} <= description.instance.keys():
        raise ValueError("the instance is not described")
    return version, description


@contextmanager
def naming_damage(folder: Path, name: str) -> Iterator[Path]:
    try:
        yield folder / name
    except SemirepError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        reason = error.strerror if isinstance(error, OSError) else first_line(error)
        raise SemirepError(f"{folder} is damaged: {name}: {reason}") from None


def _by_seed(path: Path, expected: int, columns: int, *, may_be_empty: bool = False) -> dict[int, Floats]:
    """Read the `columns` numbers that follow the seed in each of a CSV file's `expected` rows, grouped by seed."""
    text = path.read_text("utf-8")
    lines = text.splitlines()[1:]
    if len(lines) != expected or not text.endswith("\n"):
        raise ValueError(f"it should have {expected:,} whole rows")
    if may_be_empty:
        lines = [re.sub(",(?=,|$)", ",nan", line) for line in lines]
    values = np.loadtxt(lines, delimiter=",", usecols=range(1, columns + 1), ndmin=2, comments=None)
    if not (np.isfinite(values) | (np.isnan(values) & may_be_empty)).all():
        raise ValueError("a value is not a finite number")
    seeds = np.array([int(line.partition(",")[0]) for line in lines])
    starts = np.flatnonzero(np.diff(seeds, prepend=-1))
    return dict(zip(seeds[starts].tolist(), np.split(values, starts[1:]), strict=True))


def runs_mentioning(
    root: Path, digest: str, is_wanted: Callable[[dict[str, Any]], bool] = lambda described: True
) -> Iterator[Run]:
    """Yield the complete, undamaged runs under the root whose run.json holds this hash, and is wanted.

    The hash is a job's key or an instance's. Looking for it first spares a large study from parsing every folder.
    """
    for folder in run_folders(root):
        with suppress(SemirepError, OSError, ValueError, KeyError, TypeError):
            text = (folder / "run.json").read_bytes()
            if digest.encode() in text and is_wanted(json.loads(text)):
                yield read_run(folder)
