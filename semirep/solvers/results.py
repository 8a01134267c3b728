"""What a run of a solver gives back."""

from dataclasses import dataclass
from typing import NamedTuple

from semirep.errors import SemirepError
from semirep.jit import Floats
from semirep.model.front import Front


class Snapshot(NamedTuple):
    """Transport and repulsion of the feasible plans that a solver held after so many evaluations."""

    evaluations: int
    values: Floats


class EndGaps(NamedTuple):
    """By what share of itself each end of a front may exceed the optimum. 0 means optimal, to one part in a million."""

    transport: float
    repulsion: float


@dataclass(frozen=True, eq=False)
class Result:
    """What a run found, and what that cost."""

    front: Front
    evaluations: int
    seconds: float
    """The time that the solver itself took, without compilation."""
    proved_epsilon: float | None = None
    """From the exact solver: no feasible plan beats `whole_front` by more than this share of its ranges."""
    whole_front: Front | None = None
    """From the exact solver: its front before thinning."""
    history: tuple[Snapshot, ...] = ()
    stopped: bool = False
    """From the exact solver: the clock or the user ended it early."""
    history_seconds: tuple[float, ...] = ()
    """When each snapshot of `history` was taken."""
    warnings: tuple[str, ...] = ()
    """What casts doubt on the run, such as values that proved false or an early stop."""
    end_gaps: EndGaps | None = None
    """From the exact solver on a list: how far the least transport and the least repulsion may be from optimal."""

    def __repr__(self) -> str:
        proof = "" if self.proved_epsilon is None else f", proved to ε = {self.proved_epsilon:.2g}"
        return f"<Result: {self.front!r} from {self.evaluations:,} evaluations in {self.seconds:.2g} s{proof}>"


class NoFeasiblePlan(SemirepError):
    """A run ended with no feasible plan. `result` says what it had spent, and its front is empty."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[type, tuple[str, Result]]:
        return type(self), (str(self), self.result)
