"""A user's own function of the distance, sampled into a table. The table is what is solved and stored."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, brief, first_line
from semirep.model.curves.table import TableCurve

ShareFunction = Callable[[float], float]

# A piece of the table is halved until it is within this distance of the function at its middle.
_ABSOLUTE_ERROR = 1e-5
# The error must also be within this fraction of the share, so that quiet sites are ranked correctly too.
_RELATIVE_ERROR = 1e-3
# A difference smaller than this is taken to be rounding in the function.
_ROUNDING = 1e-12
# At a jump in the function, halving stops when the piece is this fraction of the map's size.
_SHORTEST_PIECE = 1e-9
# The stability analysis and neighbouring towns need distances beyond the map, so sampling continues to this many times
# its size.
_BEYOND_THE_MAP = 16


def sampled(function: ShareFunction, map_size: float) -> TableCurve:
    """Return the function as a table. It must be a valid curve up to `map_size`; beyond, sampling ends if it fails."""
    sampler = _Sampler(function, _SHORTEST_PIECE * map_size)
    on_the_map = np.union1d(np.linspace(0, map_size, 257), np.geomspace(1e-5 * map_size, map_size, 128))
    beyond = np.geomspace(map_size, _BEYOND_THE_MAP * map_size, 33)[1:]
    for distance in (*on_the_map.tolist(), *beyond.tolist()):
        try:
            sampler.extend_to(distance)
        except SemirepError as error:
            # exp(distance) overflows far away, where the share has long been as good as 0.
            has_faded = bool(sampler.points) and sampler.points[-1][1] < _ROUNDING
            if distance > map_size or (has_faded and isinstance(error.__cause__, OverflowError)):
                break
            raise
    return TableCurve(_without_flat_points(sampler.points), sampler.name)


class _Sampler:
    def __init__(self, function: Any, shortest_piece: float) -> None:
        self.function, self.shortest_piece = function, shortest_piece
        module, name = getattr(function, "__module__", None), getattr(function, "__name__", type(function).__name__)
        self.name = f"{module}.{name}" if module and module != "__main__" else str(name)
        self.points: list[tuple[float, float]] = []

    def extend_to(self, distance: float) -> None:
        waiting = [(distance, self._share(distance))]
        while waiting and self.points:
            (near, above), (far, below) = self.points[-1], waiting[-1]
            if below > above + _ROUNDING:
                raise SemirepError(
                    f"the curve {self.name} rises from {above:.6g} at the distance {near:.6g} to {below:.6g} at "
                    f"{far:.6g}: the share that objects must not grow with the distance"
                )
            middle = (near + far) / 2
            share = self._share(middle)
            allowed = max(min(_ABSOLUTE_ERROR, _RELATIVE_ERROR * share), _ROUNDING)
            if abs(share - (above + below) / 2) > allowed and far - near > self.shortest_piece:
                waiting.append((middle, share))
            elif len(self.points) < limits.CURVE_POINTS:
                self.points.append((waiting.pop()[0], min(below, above)))
            else:
                raise SemirepError(
                    f"the curve {self.name} has too many jumps or bends for {limits.CURVE_POINTS:,} points: "
                    "smooth it, or use curve=table"
                )
        self.points += waiting

    def _share(self, distance: float) -> float:
        try:
            with np.errstate(all="ignore"):
                value = self.function(np.float64(distance))  # With NumPy's type, min(1, 1 / d) works at 0.
        except Exception as error:
            reason = f"{type(error).__name__}: {first_line(error)}"
            raise SemirepError(f"the curve {self.name} failed at the distance {distance:.6g}: {reason}") from error
        try:
            share = math.nan if isinstance(value, str) else float(np.asarray(value, dtype=float).item())
        except (TypeError, ValueError, OverflowError):
            share = math.nan
        if math.isnan(share):
            raise SemirepError(
                f"the curve {self.name} failed at the distance {distance:.6g}: it returned {brief(value)}, not a share"
            )
        if not -_ROUNDING <= share <= 1 + _ROUNDING:
            raise SemirepError(f"the curve {self.name} leaves [0, 1]: it is {share:.6g} at the distance {distance:.6g}")
        return min(share, 1.0) if share > _ROUNDING else 0.0


def _without_flat_points(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the first point, and those at which a fall begins or ends."""
    falling = {point for piece in pairwise(points) if piece[0][1] > piece[1][1] for point in piece}
    return sorted(falling | {points[0]})
