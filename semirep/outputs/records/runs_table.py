"""Many runs as one table, with a row for each repeat."""

import json
import math
from collections.abc import Sequence
from typing import Any

from semirep.analysis.repeats import MEASURES
from semirep.outputs.records.run_folder import Run
from semirep.outputs.records.writing import csv_text


def runs_table(runs: Sequence[Run]) -> tuple[list[str], list[list[Any]]]:
    """Return the header and the rows. A cell is None where a job lacks that setting or nothing was measured."""
    settings = dict.fromkeys(key for run in runs for key in run.description.settings if key not in ("seed", *MEASURES))
    rows = [
        [
            run.description.instance["name"],
            *map(run.description.settings.get, settings),
            repeat.seed,
            *(_measured(name, repeat.measures[name]) for name in MEASURES),
            run.folder.as_posix(),
        ]
        for run in runs
        for repeat in run.repeats
    ]
    return ["instance", *settings, "seed", *MEASURES, "folder"], rows


def _measured(name: str, value: float) -> float | None:
    if math.isnan(value):
        return None
    return int(value) if name == "evaluations" else value


def runs_csv(runs: Sequence[Run]) -> str:
    header, rows = runs_table(runs)
    return csv_text(header, ([json.dumps(cell) if isinstance(cell, list) else cell for cell in row] for row in rows))
