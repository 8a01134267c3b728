"""Run every check. A new one is a function that takes the findings and yields notes or notices."""

from semirep.inputs.places.checks import extract, grid, matrix, people
from semirep.inputs.places.checks.findings import Findings

_CHECKS = (
    people.account_for_everyone,
    people.towns_against_the_region,
    people.total_against_the_boundary,
    grid.extent_against_the_region,
    grid.cells_against_the_border,
    grid.grid_against_the_towns,
    grid.grid_against_the_neighbours,
    extract.data_against_the_region,
    extract.homes_against_the_people,
    extract.areas_against_their_members,
    extract.coast_against_itself,
    matrix.journeys_against_the_map,
)


def run_checks(found: Findings) -> list[str]:
    return [note for check in _CHECKS for note in check(found)]
