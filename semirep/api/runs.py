"""Finished runs, for your own analysis."""

import warnings
from os import PathLike
from typing import Any

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import checked_path
from semirep.outputs.records.failures import failures_under
from semirep.outputs.records.run_folder import read_run, run_folders
from semirep.outputs.records.runs_table import runs_table

# pandas would turn whole numbers with gaps between them into fractions, and true and false into objects.
_TYPES_WITH_GAPS = {int: "Int64", bool: "boolean"}


def read_runs(path: str | PathLike[str], *more_paths: str | PathLike[str]) -> Any:
    """Return a pandas DataFrame with a row for each repeat of each run under a folder, such as `runs/NAME`.

    Its columns are `instance`, the settings under their config names, those of `repeats.csv`, and `folder`.
    A repeat that found no plan has 0 `points`. A folder that is damaged or unfinished is skipped with a warning.
    """
    import pandas as pd

    runs, failures, damage = [], [], list[str]()
    for root in map(checked_path, (path, *more_paths)):
        folders, failed = list(run_folders(root)), list(failures_under(root, damage.append))
        if not folders and not failed:
            raise SemirepError(f"{root} holds no runs" if root.exists() else f"there is no folder {root}")
        failures += failed
        for folder in folders:
            try:
                runs.append(read_run(folder))
            except SemirepError as error:
                damage.append(f"{error}; skipped")
    for line in damage:
        warnings.warn(line, stacklevel=2)
    header, rows = runs_table(runs + failures)
    columns = {}
    for place, name in enumerate(header):
        cells = [row[place] for row in rows]
        kinds = {type(cell) for cell in cells if cell is not None}
        has_gaps = None in cells and len(kinds) == 1
        kind = float if name == "seconds" else _TYPES_WITH_GAPS.get(kinds.pop()) if has_gaps else None
        columns[name] = pd.Series(cells, dtype=kind)
    return pd.DataFrame(columns)
