"""Plans that another tool found, as the result of a solver."""

import glob
import hashlib
import re
from pathlib import Path

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.files.limited_reading import chunks, reading, user_path
from semirep.inputs.plan_files import read_plans
from semirep.model.evaluation import VIOLATION
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.site_list import some_of
from semirep.plural import count
from semirep.solvers.base import Solver
from semirep.solvers.meter import Budget, Meter
from semirep.solvers.results import NoFeasiblePlan, Result, Snapshot


class ImportedPlans(Solver):
    """Each file that matches `path` is one repeat. `name` labels them, and `evaluations` is what the tool spent."""

    is_seeded = False

    def __init__(self, path: str, name: str | None = None, evaluations: int | None = None) -> None:
        if evaluations is not None:
            check_number("algorithm.evaluations", evaluations, 1, limits.EVALUATIONS, whole=True)
        pattern = user_path(str(path))
        found = [pattern] if pattern.is_file() else map(Path, glob.glob(str(pattern), recursive=True))  # noqa: PTH207
        self.files = sorted((file for file in found if file.is_file()), key=_natural_sort_key)
        if not self.files:
            raise SemirepError(f"algorithm.path: no file matches {brief(path)}")
        check_number("the number of files in algorithm.path", len(self.files), high=limits.REPEATS)
        self.name, self.evaluations, self.first_seed = name, evaluations, 1

    def seeds(self, first: int, repeats: int) -> range:
        if repeats not in (1, len(self.files)):
            raise SemirepError(f"repeats={repeats}, but algorithm.path matches {count(len(self.files), 'file')}")
        self.first_seed = first
        return range(first, first + len(self.files))

    def inputs(self) -> dict[str, str]:
        digest = hashlib.sha256()
        for file in self.files:
            with reading(file):
                digest.update(hashlib.sha256(b"".join(chunks(file))).digest())
        return {"algorithm.files": digest.hexdigest()[:8]}

    def check(self, budget: Budget, *, constrained: bool, facilities: int) -> None:
        """No budget applies."""

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        if not 0 <= seed - self.first_seed < len(self.files):
            raise SemirepError(f"the seed numbers the files, so it must be from 1 to {len(self.files)}")
        file = self.files[seed - self.first_seed]
        lines, plans = read_plans(file, instance)
        rows, warnings = instance.scored(plans), []
        infeasible = [str(line) for line, violation in zip(lines, rows[:, VIOLATION], strict=True) if violation]
        if infeasible:
            warnings.append(
                f"{file}: left out {count(len(infeasible), 'infeasible plan')}, in line {some_of(infeasible)}"
            )
        if moved := int((~np.isclose(instance.snapped(plans), plans, rtol=1e-9, atol=1e-6)).any(axis=1).sum()):
            warnings.append(f"{file}: in {count(moved, 'plan')}, a point was moved to the nearest allowed site")
        front, made = Front.of_rows(rows), self.evaluations or 0
        result = Result(
            front,
            made,
            np.nan,
            history=(Snapshot(made, front.values),),
            history_seconds=(np.nan,),
            warnings=tuple(warnings),
        )
        if not len(front):
            raise NoFeasiblePlan(
                f"{file}: none of its plans is feasible: check that they are for this instance", result
            )
        return result


def _natural_sort_key(file: Path) -> list[str]:
    """Return a sort key that orders numbers by value, so that VAR.2 comes before VAR.10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", str(file))]
