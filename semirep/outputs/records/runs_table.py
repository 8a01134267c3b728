"""Many runs as one table, with a row for each repeat."""

import json
import math
from collections.abc import Sequence
from typing import Any

from semirep.analysis.repeats import MEASURES
from semirep.analysis.study.grouping import identity_of
from semirep.outputs.records.run_folder import Run
from semirep.outputs.records.writing import csv_text

# These settings say which runs a job made, and not how it made them.
_WHICH_RUNS = {"seed", "repeats", "algorithm.files"}


def runs_table(runs: Sequence[Run]) -> tuple[list[str], list[list[Any]]]:
    """Return the header and the rows. A cell is None where a job lacks that setting or nothing was measured.

    A seed that was run twice with the same settings has one row.
    """
    settings = dict.fromkeys(key for run in runs for key in run.description.settings if key not in ("seed", *MEASURES))
    rows: dict[object, list[Any]] = {}
    for run in runs:
        about = run.description
        setting = json.dumps({key: about.settings[key] for key in about.settings.keys() - _WHICH_RUNS}, sort_keys=True)
        for repeat in run.repeats:
            row = [
                about.instance["name"],
                *map(about.settings.get, settings),
                repeat.seed,
                *(_measured(name, repeat.measures[name]) for name in MEASURES),
                len(repeat.front),
                run.folder.as_posix(),
            ]
            rows.setdefault((about.instance["hash"], setting, identity_of(repeat, about.settings)), row)
    return ["instance", *settings, "seed", *MEASURES, "points", "folder"], list(rows.values())


def _measured(name: str, value: float) -> float | None:
    if math.isnan(value):
        return None
    return int(value) if name == "evaluations" else value


def runs_csv(runs: Sequence[Run]) -> str:
    header, rows = runs_table(runs)
    return csv_text(header, ([json.dumps(cell) if isinstance(cell, list) else cell for cell in row] for row in rows))
