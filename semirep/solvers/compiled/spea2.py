"""SPEA2, compiled."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from semirep.jit import kernel
from semirep.model.evaluation import InstanceArrays, evaluate_rows
from semirep.solvers.compiled.variation import Operators, Population, breed, keep
from semirep.solvers.genetics.strength import spea2_survivors


class Spea2Settings(NamedTuple):
    population_size: int
    archive_size: int
    k: int
    normalise: bool


@kernel
def advance_spea2(
    archive: Population,
    settings: Spea2Settings,
    arrays: InstanceArrays,
    operators: Operators,
    rng: Generator,
    goal: int,
    limit: int,
) -> int:
    """Run generations for at least `goal` and at most `limit` evaluations. Return their number."""
    made, spare = 0, np.empty((settings.archive_size, archive.rows.shape[1]))
    while made < goal:
        parents, offspring = archive.size[0], min(settings.population_size, limit - made)
        breed(archive, offspring, arrays.box, operators, rng)
        evaluate_rows(arrays, archive.rows[parents : parents + offspring])
        everyone = archive.rows[: parents + offspring]
        survivors, fitness = spea2_survivors(everyone, settings.archive_size, settings.k, settings.normalise)
        keep(archive, survivors, fitness, spare)
        made += offspring
    return made
