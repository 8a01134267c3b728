"""NSGA-II, compiled."""

import numpy as np
from numpy.random import Generator

from semirep.jit import kernel
from semirep.model.evaluation import InstanceArrays, evaluate_rows
from semirep.solvers.compiled.variation import Operators, Population, breed, keep
from semirep.solvers.genetics.ranking import nsga2_survivors


@kernel
def advance_nsga2(
    population: Population,
    size: int,
    arrays: InstanceArrays,
    operators: Operators,
    rng: Generator,
    goal: int,
    limit: int,
) -> int:
    """Run generations for at least `goal` and at most `limit` evaluations. Return their number."""
    made, spare = 0, np.empty((size, population.rows.shape[1]))
    while made < goal:
        parents, offspring = population.size[0], min(size, limit - made)
        breed(population, offspring, arrays.box, operators, rng)
        evaluate_rows(arrays, population.rows[parents : parents + offspring])
        survivors, fitness = nsga2_survivors(population.rows[: parents + offspring], size)
        keep(population, survivors, fitness, spare)
        made += offspring
    return made
