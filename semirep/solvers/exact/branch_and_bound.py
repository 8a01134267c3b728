"""The front of one facility: split boxes until none can hold a site that beats the staircase by more than ε."""

from itertools import compress

import numpy as np

from semirep.jit import Floats
from semirep.model.evaluation import REPULSION, evaluate_rows
from semirep.model.instance import Instance
from semirep.solvers.exact.boxes import Boxes, bounded, joined, promising, slice_size, split, whole_map
from semirep.solvers.exact.feasible_sites import allowed_near
from semirep.solvers.exact.staircase import Staircase, Tolerance
from semirep.solvers.meter import Meter

# With this many open boxes the search still proves ε, but gives up solving the ends to rounding. Only a front that
# fills an area of the map, as with a single city, comes near this limit or the next.
_POLISH_BOXES = 50_000
# With more open boxes than this the search stops, to limit memory, and reports the ε proved so far.
_MOST_BOXES = 4_000_000
# If repulsion varies by less than this share of itself along the front, as on an even grid, ε of its range is finer
# than the bounds can resolve. The search then stops after this many distances, and reports the ε proved so far.
_FLAT, _MOST_DISTANCES_IF_FLAT = 0.01, 2e9
# Boxes are dropped at this share of ε, so that small late changes in the front's ranges do not reopen them.
_HEADROOM = 0.97


class BranchAndBound:
    def __init__(self, instance: Instance, meter: Meter, epsilon: float) -> None:
        self.arrays, self.meter, self.epsilon = instance.arrays, meter, epsilon
        self.staircase = Staircase(instance)
        self.rounding = instance.map.zones.rounding
        self.fine = True
        self.slice = slice_size(self.arrays)
        self.dropped: list[tuple[Tolerance, Floats]] = []

    def run(self) -> Boxes:
        """Search, and return the boxes that are still open. There are none unless a limit was reached."""
        boxes = bounded(self.arrays, whole_map(self.arrays))
        too_small = [boxes.take(slice(0))]
        while len(boxes.links):
            self.try_sites(np.concatenate([boxes.shape[:, :2], boxes.border]))
            # Gaps between the best sites are filled to a spacing that shrinks as the boxes grow in number. While
            # there are few boxes the best sites are still poor, and sites between them would soon be beaten.
            self.fill_gaps(max(self.epsilon, 0.5 / len(boxes.links)))
            self.meter.observe(lambda: self.staircase.rows)
            self.fine &= len(boxes.links) < _POLISH_BOXES
            boxes = self.prune(boxes)
            if self.meter.spent or len(boxes.links) > _MOST_BOXES or self.meter.remaining < 4 * len(boxes.links):
                break
            if (
                self.is_flat
                and (self.meter.evaluations + 8 * len(boxes.links)) * self.arrays.effort > _MOST_DISTANCES_IF_FLAT
            ):
                self.meter.warn(
                    f"repulsion differs by less than {_FLAT:.0%} between the best sites, so the search stopped before "
                    "it had told them all apart. Choose by transport"
                )
                break
            tiny = np.maximum(boxes.shape[:, 2], boxes.shape[:, 3]) < 8 * self.rounding
            too_small.append(boxes.take(tiny))
            boxes = self.branch(boxes.take(~tiny))
            if not len(boxes.links):
                self.fill_gaps(self.epsilon)
                boxes = self.reopen(boxes)
        return self.reopen(joined([boxes, *too_small]))

    @property
    def is_flat(self) -> bool:
        rows = self.staircase.rows
        return len(rows) > 1 and bool(self.staircase.tolerance(1).repulsion < _FLAT * rows[0, REPULSION])

    def branch(self, boxes: Boxes) -> Boxes:
        """Split the boxes and return the promising children. Once the budget is spent, the rest stay unsplit."""
        groups = [boxes.take(slice(0))]
        for start in range(0, len(boxes.links), self.slice // 4):
            parents = boxes.take(slice(start, start + self.slice // 4))
            if self.meter.spent:
                groups.append(parents)
                continue
            children = bounded(self.arrays, split(parents.shape))
            self.meter.evaluations += int(np.count_nonzero(children.links))
            groups.append(self.prune(children))
        return joined(groups)

    def prune(self, boxes: Boxes) -> Boxes:
        epsilon = _HEADROOM * self.epsilon
        kept = promising(boxes, self.staircase.corners(epsilon, fine=self.fine))
        self.dropped.append(
            (self.staircase.tolerance(epsilon), np.compress(~kept & (boxes.links > 0), boxes.shape, axis=0))
        )
        return boxes.take(kept)

    def reopen(self, boxes: Boxes) -> Boxes:
        """Return the promising boxes, also among those that were dropped under a larger tolerance.

        ε is a share of the front's ranges, which may have shrunk since a box was dropped.
        """
        now, earlier = self.staircase.tolerance(self.epsilon), self.dropped
        doubtful = [then.transport > now.transport or then.repulsion > now.repulsion for then, _ in earlier]
        self.dropped = [group for group, doubt in zip(earlier, doubtful, strict=True) if not doubt]
        again = [bounded(self.arrays, shapes) for _, shapes in compress(earlier, doubtful)]
        return joined([self.prune(group) for group in (boxes, *again)])

    def try_sites(self, points: Floats) -> int:
        rows = allowed_near(self.arrays, points)[: self.meter.remaining]
        done = 0
        while done < len(rows) and not (self.meter.spent and len(self.staircase.rows)):
            batch = rows[done : done + self.slice]
            evaluate_rows(self.arrays, batch)
            done += len(batch)
            self.meter.evaluations += len(batch)
        return self.staircase.add(rows[:done]) if done else 0

    def fill_gaps(self, spacing: float) -> None:
        """Try the midpoints of wide gaps in the front, until only the jumps between its pieces remain."""
        for _ in range(40):
            if not self.try_sites(self.staircase.midpoints(spacing)):
                return

    def proved_epsilon(self, unsettled: Boxes) -> float | None:
        """Return the requested ε if no box is open; else the least ε, within 2 %, that closes them all, or None."""

        def settles(epsilon: float) -> bool:
            return not promising(unsettled, self.staircase.corners(epsilon, fine=False)).any()

        if not len(unsettled.links):
            return self.epsilon
        low, high = self.epsilon, 1e6
        if not settles(high):
            return None
        while high > 1.02 * low:
            middle = (low * high) ** 0.5
            low, high = (low, middle) if settles(middle) else (middle, high)
        return high
