"""The code that is mutated, with the quick tests that must notice. The likeliest tests come first, to save time."""

from typing import NamedTuple


class Part(NamedTuple):
    modules: list[str]
    """Paths under `semirep/`, without `.py`. `MODULE:FUNCTION` takes only that function."""
    tests: list[str]
    """Paths under `tests/`."""


def under(folder, names):
    return [f"{folder}/{name}" for name in names.split()]


SUBJECTS = {
    "proofs": [
        Part(
            under("solvers/exact", "planes borders boxes")
            + under("model/curves", "logistic:logistic_line power:power_line table:table_line"),
            ["solvers/exact/test_bounds.py", "solvers/exact/test_staircase.py"],
        ),
        Part(
            under("solvers/exact", "branch_and_bound staircase"),
            ["solvers/exact/test_staircase.py", "solvers/exact/test_exact.py"],
        ),
        Part(
            under("solvers/exact/plans", "lower_bounds lines proof map_proof"),
            ["solvers/exact/plans/test_bounds_on_map.py", "solvers/exact/plans/test_poor_fronts.py"],
        ),
        Part(
            under("solvers/exact/plans", "relaxation list_proof"),
            ["solvers/exact/plans/test_bounds_on_list.py", "solvers/exact/plans/test_poor_fronts.py"],
        ),
    ],
    "programmes": [
        Part(
            [
                *under("solvers/exact/plans", "narrowing line_programmes tight_proof"),
                *under("solvers/programmes", "formulation hauling builder highs"),
            ],
            ["solvers/exact/plans/test_programmes.py", "solvers/test_longest_journey.py"],
        )
    ],
    "land": [
        Part(
            under("model", "zones broken_rules") + under("inputs/maps", "setbacks slope") + ["inputs/places/room"],
            ["inputs/land_rules", "model/test_zones.py", "inputs/test_ground.py"],
        ),
        Part(
            [*under("inputs/places", "land_rules protected"), "inputs/maps/rasters"],
            ["inputs/land_rules", "inputs/test_ground.py", "inputs/osm/test_land.py"],
        ),
        Part(
            [*under("model/roads", "access_rules road_access"), "inputs/maps/heights"],
            ["inputs/roads/test_access.py", "outputs/test_routes.py"],
        ),
    ],
    "roads": [
        Part(
            under("model/roads", "chains searches routes"),
            ["model/test_journeys_by_time.py", "outputs/test_routes.py", "inputs/roads"],
        ),
        Part(
            ["inputs/osm/road_tags", "inputs/roads/connecting"],
            ["inputs/roads", "inputs/checks/test_extracts_checked.py"],
        ),
    ],
    "indicators": [
        Part(under("analysis", "indicators repeats"), ["analysis/test_indicators.py", "analysis/test_repeats.py"])
    ],
    "figures": [
        Part(
            under("outputs/report", "site_files plan_details")
            + under("analysis/decision", "plans fairness stability verdicts sites")
            + under("outputs/records", "description")
            + under("outputs/text", "figures"),
            ["outputs/values", "analysis/decision", "outputs/test_wording.py", "tasks/test_impacts.py"],
        )
    ],
}
