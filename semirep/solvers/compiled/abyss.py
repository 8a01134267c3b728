"""AbYSS, compiled."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from semirep.jit import Floats, Ints, kernel, leaf
from semirep.model.evaluation import InstanceArrays, SearchBox, X, copy_row, evaluate_rows
from semirep.solvers.compiled.archive import Archive, archive_dominates, offer
from semirep.solvers.compiled.reference_set import RefSet, build, copy_new_pairs, update
from semirep.solvers.compiled.variation import Operators, bounds_of, cross, mutate
from semirep.solvers.genetics.ranking import dominates, order_by, same_scores


class AbyssState(NamedTuple):
    best: RefSet
    diverse: RefSet
    archive: Archive
    frequency: Ints  # how often each sub-range of each variable was chosen
    rounds: Ints  # the number of rounds of combination since the last restart


class AbyssSettings(NamedTuple):
    population_size: int
    improvement_rounds: int
    restart_after: int  # −1 for never


@kernel
def advance_abyss(
    search: AbyssState,
    settings: AbyssSettings,
    arrays: InstanceArrays,
    operators: Operators,
    rng: Generator,
    goal: int,
    limit: int,
) -> int:
    """Run algorithm 10 of the thesis for at least `goal` and at most `limit` evaluations. Return their number."""
    best, diverse, archive = search.best, search.diverse, search.archive
    room = max(len(best.rows) ** 2 + len(diverse.rows) ** 2, settings.population_size)
    width = best.rows.shape[1]
    rows, mutants, made = np.empty((room, width)), np.empty((room, width)), 0
    while made < goal:
        count = copy_new_pairs(diverse, rows, copy_new_pairs(best, rows, 0))
        restarting, inherited = count == 0 or search.rounds[0] == settings.restart_after, 0
        search.rounds[0] = 0 if restarting else search.rounds[0] + 1
        if restarting:
            inherited, count = _inherit(search, rows[: settings.population_size]), settings.population_size
            _diversify(rows[inherited:count], search.frequency, arrays.box, rng)
        else:
            for pair in range(0, count, 2):
                cross(rows, pair, arrays.box, operators, rng)
        count = min(count, inherited + limit - made)
        fresh = rows[inherited:count]
        evaluate_rows(arrays, fresh)
        made += len(fresh)
        for _ in range(settings.improvement_rounds):
            made += _improve(fresh[: limit - made], mutants, archive, arrays, operators, rng)
        if restarting:
            build(best, diverse, archive, rows[:count])
        else:
            for row in range(count):
                update(best, diverse, archive, rows, row)
    return made


@kernel
def _inherit(search: AbyssState, population: Floats) -> int:
    """Begin a population with RefSet1 and up to half its size from the archive's least crowded."""
    best, archive = search.best, search.archive
    count = int(best.size[0])
    for member in range(count):
        copy_row(best.rows, member, population, member)
    full = min(count + len(population) // 2, len(population))
    keys = np.empty(archive.size[0])
    for member in range(len(keys)):
        keys[member] = -archive.crowding[member]
    for member in order_by(keys):
        present = False
        for other in range(best.size[0]):
            present |= same_scores(archive.rows, member, best.rows, other)
        if count < full and not present:
            copy_row(archive.rows, member, population, count)
            count += 1
    return count


@leaf
def _diversify(rows: Floats, frequency: Ints, box: SearchBox, rng: Generator) -> None:
    """Fill the rows with new plans. Each coordinate comes from a sub-range, and rarely used ones are more likely."""
    subranges = frequency.shape[1]
    for row in range(len(rows)):
        for variable in range(len(frequency)):
            total = 0.0
            for subrange in range(subranges):
                total += 1 / (1 + frequency[variable, subrange])
            chosen, left = 0, rng.random() * total - 1 / (1 + frequency[variable, 0])
            while left >= 0 and chosen < subranges - 1:
                chosen += 1
                left -= 1 / (1 + frequency[variable, chosen])
            frequency[variable, chosen] += 1
            lower, upper = bounds_of(box, variable)
            rows[row, X + variable] = min(lower + (chosen + rng.random()) / subranges * (upper - lower), upper)


@kernel
def _improve(
    rows: Floats, mutants: Floats, archive: Archive, arrays: InstanceArrays, operators: Operators, rng: Generator
) -> int:
    """Make one round of the (1 + 1) search from each row (algorithm 7). Return the number of evaluations."""
    for row in range(len(rows)):
        copy_row(rows, row, mutants, row)
        mutate(mutants, row, arrays.box, operators, rng)
    evaluate_rows(arrays, mutants[: len(rows)])
    for row in range(len(rows)):
        if dominates(mutants, row, rows, row):
            copy_row(mutants, row, rows, row)
        elif not dominates(rows, row, mutants, row) and not archive_dominates(archive, mutants, row):
            offer(archive, rows, row)
            copy_row(mutants, row, rows, row)
    return len(rows)
