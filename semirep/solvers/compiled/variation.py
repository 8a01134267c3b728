"""Selection, crossover and mutation on rows."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from semirep.jit import Floats, Ints, inline, leaf
from semirep.model.evaluation import COLUMNS, InstanceArrays, X, Y, copy_row
from semirep.solvers.genetics.ranking import dominates
from semirep.solvers.genetics.sbx_and_mutation import compiled_polynomial_step, compiled_sbx_children


class Operators(NamedTuple):
    crossover_probability: float
    crossover_index: float
    mutation_probability: float
    mutation_index: float
    tournament_size: int = 2
    by_dominance: bool = False


class Population(NamedTuple):
    """The first `size[0]` rows are the parents; offspring are bred into the rows behind them."""

    rows: Floats
    fitness: Floats
    size: Ints


def empty_population(capacity: int) -> Population:
    # One spare row takes the second child of the last pair, where the number of offspring is odd.
    return Population(np.zeros((capacity + 1, COLUMNS)), np.zeros(capacity), np.zeros(1, np.int64))


@leaf
def breed(population: Population, count: int, arrays: InstanceArrays, operators: Operators, rng: Generator) -> None:
    """Put `count` new sites behind the parents: random ones while there are no parents."""
    rows, parents = population.rows, population.size[0]
    if parents == 0:
        for row in range(count):
            for axis in range(2):
                lower, upper = arrays.lower[axis], arrays.upper[axis]
                rows[row, X + axis] = min(lower + rng.random() * (upper - lower), upper)
        return
    for child in range(parents, parents + count, 2):
        for sibling in (child, child + 1):
            winner = _tournament(population, operators, rng)
            rows[sibling, X], rows[sibling, Y] = rows[winner, X], rows[winner, Y]
        cross(rows, child, arrays, operators, rng)
        mutate(rows, child, arrays, operators, rng)
        mutate(rows, child + 1, arrays, operators, rng)


@inline
def _tournament(population: Population, operators: Operators, rng: Generator) -> int:
    winner = int(rng.random() * population.size[0])
    for _ in range(operators.tournament_size - 1):
        rival = int(rng.random() * population.size[0])
        if operators.by_dominance:
            wins = dominates(population.rows, rival, population.rows, winner)
        else:
            wins = population.fitness[rival] < population.fitness[winner]
        winner = rival if wins else winner
    return winner


@inline
def cross(rows: Floats, row: int, arrays: InstanceArrays, operators: Operators, rng: Generator) -> None:
    """SBX, in place, on a row and the next."""
    if rng.random() >= operators.crossover_probability:
        return
    for axis in range(2):
        one, other = rows[row, X + axis], rows[row + 1, X + axis]
        if rng.random() < 0.5 and one != other:
            lower, upper, index = arrays.lower[axis], arrays.upper[axis], operators.crossover_index
            low, high = compiled_sbx_children(min(one, other), max(one, other), lower, upper, index, rng.random())
            rows[row, X + axis], rows[row + 1, X + axis] = (low, high) if rng.random() < 0.5 else (high, low)


@inline
def mutate(rows: Floats, row: int, arrays: InstanceArrays, operators: Operators, rng: Generator) -> None:
    for axis in range(2):
        if rng.random() < operators.mutation_probability:
            lower, upper, index = arrays.lower[axis], arrays.upper[axis], operators.mutation_index
            rows[row, X + axis] = compiled_polynomial_step(rows[row, X + axis], lower, upper, index, rng.random())


@leaf
def keep(population: Population, survivors: Ints, fitness: Floats, spare: Floats) -> None:
    """Make the survivors the parents. `spare` has a row for each."""
    for place in range(len(survivors)):
        copy_row(population.rows, survivors[place], spare, place)
        population.fitness[place] = fitness[survivors[place]]
    for place in range(len(survivors)):
        copy_row(spare, place, population.rows, place)
    population.size[0] = len(survivors)
