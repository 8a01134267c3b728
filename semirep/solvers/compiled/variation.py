"""Selection, crossover and mutation on rows."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from semirep.jit import Floats, Ints, inline, leaf
from semirep.model.evaluation import SearchBox, X, copy_row
from semirep.solvers.genetics.ranking import dominates
from semirep.solvers.genetics.sbx_and_mutation import MOST_REMUTATIONS, compiled_polynomial_step, compiled_sbx_children


class Operators(NamedTuple):
    crossover_probability: float
    crossover_index: float
    mutation_probability: float
    mutation_index: float
    tournament_size: int = 2
    by_dominance: bool = False
    then_by_crowding: bool = False
    no_copies: bool = False


class Population(NamedTuple):
    """The first `size[0]` rows are the parents; offspring are bred into the rows behind them."""

    rows: Floats
    fitness: Floats
    size: Ints


def empty_population(capacity: int, width: int) -> Population:
    # One spare row takes the second child of the last pair, where the number of offspring is odd.
    return Population(np.zeros((capacity + 1, width)), np.zeros(capacity), np.zeros(1, np.int64))


@inline
def bounds_of(box: SearchBox, variable: int) -> tuple[float, float]:
    """Return a variable's lower and upper bound. The variables alternate between x and y."""
    return (box.lower[1], box.upper[1]) if variable & 1 else (box.lower[0], box.upper[0])


@leaf
def breed(population: Population, count: int, box: SearchBox, operators: Operators, rng: Generator) -> None:
    """Put `count` new plans behind the parents: random ones while there are no parents."""
    rows, parents = population.rows, population.size[0]
    if parents == 0:
        for row in range(count):
            for variable in range(rows.shape[1] - X):
                lower, upper = bounds_of(box, variable)
                rows[row, X + variable] = min(lower + rng.random() * (upper - lower), upper)
        return
    for child in range(parents, parents + count, 2):
        mother, father = _tournament(population, operators, rng), _tournament(population, operators, rng)
        copy_row(rows, mother, rows, child)
        copy_row(rows, father, rows, child + 1)
        cross(rows, child, box, operators, rng)
        for sibling in range(child, child + 2):
            for _ in range(1 + MOST_REMUTATIONS):
                mutate(rows, sibling, box, operators, rng)
                if not (
                    operators.no_copies and (_same_plan(rows, sibling, mother) or _same_plan(rows, sibling, father))
                ):
                    break


@inline
def _same_plan(rows: Floats, row: int, other: int) -> bool:
    column = X
    while column < rows.shape[1] and rows[row, column] == rows[other, column]:
        column += 1
    return bool(column == rows.shape[1])


@inline
def _tournament(population: Population, operators: Operators, rng: Generator) -> int:
    winner = int(rng.random() * population.size[0])
    for _ in range(operators.tournament_size - 1):
        rival = int(rng.random() * population.size[0])
        if operators.by_dominance:
            wins = dominates(population.rows, rival, population.rows, winner)
            if (
                operators.then_by_crowding
                and not wins
                and not dominates(population.rows, winner, population.rows, rival)
            ):
                wins = population.fitness[rival] % 1 < population.fitness[winner] % 1  # the fraction encodes crowding
        else:
            wins = population.fitness[rival] < population.fitness[winner]
        winner = rival if wins else winner
    return winner


@inline
def cross(rows: Floats, row: int, box: SearchBox, operators: Operators, rng: Generator) -> None:
    """Apply SBX in place to a row and the next one."""
    if rng.random() >= operators.crossover_probability:
        return
    for variable in range(rows.shape[1] - X):
        one, other = rows[row, X + variable], rows[row + 1, X + variable]
        if rng.random() < 0.5 and one != other:
            (lower, upper), index = bounds_of(box, variable), operators.crossover_index
            low, high = compiled_sbx_children(min(one, other), max(one, other), lower, upper, index, rng.random())
            rows[row, X + variable], rows[row + 1, X + variable] = (low, high) if rng.random() < 0.5 else (high, low)


@inline
def mutate(rows: Floats, row: int, box: SearchBox, operators: Operators, rng: Generator) -> None:
    for variable in range(rows.shape[1] - X):
        if rng.random() < operators.mutation_probability:
            (lower, upper), index = bounds_of(box, variable), operators.mutation_index
            rows[row, X + variable] = compiled_polynomial_step(
                rows[row, X + variable], lower, upper, index, rng.random()
            )


@leaf
def keep(population: Population, survivors: Ints, fitness: Floats, spare: Floats) -> None:
    """Make the survivors the parents. `spare` has a row for each."""
    for place in range(len(survivors)):
        copy_row(population.rows, survivors[place], spare, place)
        population.fitness[place] = fitness[survivors[place]]
    for place in range(len(survivors)):
        copy_row(spare, place, population.rows, place)
    population.size[0] = len(survivors)
