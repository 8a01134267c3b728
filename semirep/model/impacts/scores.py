"""Impacts that are the user's own numbers: a score for each site, or a function that gives one."""

import inspect
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, brief, first_line
from semirep.jit import Flags, Floats, Ints
from semirep.model.impacts.base import Impact
from semirep.model.objectives import Objective
from semirep.model.travel import Length
from semirep.model.users_code import fault_in_users_code, seeded

if TYPE_CHECKING:
    from semirep.model.instance import Instance

# A point counts as a known site if it is within this share of the largest coordinate, which allows for rounding.
_SAME_POINT = 1e-11


@dataclass(frozen=True, eq=False, kw_only=True)
class Scores(Impact):
    """Numbers of any sign and unit, of which semirep knows nothing more."""

    higher_is_better: bool = False
    label: str | None = None
    """What the outputs call the numbers, such as noise."""
    unit: str | None = None

    kind = "score"

    def __post_init__(self) -> None:
        if not isinstance(self.higher_is_better, bool | np.bool_):
            raise SemirepError(f"impact.higher_is_better must be true or false, not {brief(self.higher_is_better)}")
        for key in ("label", "unit"):
            text = getattr(self, key)
            object.__setattr__(self, key, None if text is None else " ".join(str(text).split()))

    @property
    @abstractmethod
    def origin(self) -> str:
        """Where the numbers come from, such as "the column noise of plots.csv"."""

    @property
    def naming(self) -> dict[str, Any]:
        """The keywords that give other scores the same meaning."""
        return {"higher_is_better": bool(self.higher_is_better), "label": self.label, "unit": self.unit}

    @property
    def is_higher_better(self) -> bool:
        return self.higher_is_better

    @property
    def in_short(self) -> str:
        return f"{self.label or 'scores'} from {self.origin}"

    @property
    def left_out(self) -> list[str]:
        return [f"whatever the {self.label or 'score'} does not cover"]

    def objective(self, instance: "Instance", length: Length) -> Objective:
        label, unit = self.label or "score", self.unit or ""
        if self.higher_is_better:
            best = f"{instance.valuation.scores.max():.6g} {unit}".strip()
            name, meaning = (
                f"{label} shortfall",
                f"how far a site's {label} is below that of the best allowed site ({best})",
            )
        else:
            name, meaning = self.label or "impact", f"the value that {self.origin} gives a site"
        added_up = ", added up over the new facilities" if instance.facilities > 1 else ""
        definition = f"{name[0].upper()}{name[1:]} is {meaning}{added_up}. Less is better."
        assumption = (
            f"Each site's {label} is taken from {self.origin}. "
            f"In the files, the column named repulsion holds the {name}."
        )
        if instance.existing:
            assumption += " That of the existing facilities is not counted."
        return Objective(name, unit, f"{name} ({unit})" if unit else name, definition, assumption)

    def to_store(self, instance: "Instance", proposed: Floats) -> "KnownScores":
        sites, proposed = instance.valuation.sites, proposed[self.can_value(proposed)]
        scores = np.concatenate([instance.valuation.scores, self.at(proposed, instance) if len(proposed) else []])
        return KnownScores(points=np.vstack([sites, proposed]), scores=scores, source=self.origin, **self.naming)


@dataclass(frozen=True, eq=False, kw_only=True)
class KnownScores(Scores):
    """Scores that are known at some points, and nowhere else: those of a list, or those that a file has stored."""

    points: Floats
    scores: Floats
    source: str

    def __post_init__(self) -> None:
        super().__post_init__()
        if not len(self.scores) or not (np.abs(np.column_stack([self.points, self.scores])) <= limits.MAGNITUDE).all():
            raise SemirepError(f"each score of {self.source} must be a number within ±{limits.MAGNITUDE:g}")

    def __repr__(self) -> str:
        return f"<Scores of {len(self.scores):,} sites, from {self.source}>"

    @property
    def origin(self) -> str:
        return self.source

    def can_value(self, sites: Floats) -> Flags:
        return self._indices_of(sites) < len(self.scores)

    def at(self, sites: Floats, instance: "Instance") -> Floats:
        indices = self._indices_of(sites)
        if (is_unknown := indices == len(self.scores)).any():
            x, y = sites[np.argmax(is_unknown)]
            raise SemirepError(
                f"({x:g}, {y:g}) cannot be valued: this instance holds the values from {self.source} only at the "
                "sites that were possible or proposed. To value other points, give a raster or a function as the impact"
            )
        return self.scores[indices]

    def _indices_of(self, sites: Floats) -> Ints:
        """Return the index of each site among the points, or the number of points if it is none of them."""
        tolerance = _SAME_POINT * max(float(np.abs(self.points).max()), 1e-100)
        indices: Ints = self._tree.query(sites, distance_upper_bound=tolerance)[1]
        return indices

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.points, balanced_tree=False)


@dataclass(frozen=True, eq=False)
class FunctionScores(Scores):
    """The user's `function(sites, instance, **settings)`. The instance that it gets has the usual objections."""

    function: Callable[..., Any]
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            inspect.signature(self.function).bind("sites", "instance", **self.settings)
        except (TypeError, ValueError) as error:
            raise SemirepError(
                f"{self.origin} cannot be called with sites, instance and its settings: {error}"
            ) from None

    @property
    def origin(self) -> str:
        inner = getattr(self.function, "func", self.function)  # inside a functools.partial
        return f"the function {getattr(inner, '__name__', type(inner).__name__)}"

    def at(self, sites: Floats, instance: "Instance") -> Floats:
        try:
            with seeded(0):
                returned = self.function(sites.copy(), instance.without_impact, **self.settings)
        except Exception as error:
            raise SemirepError(
                f"impact: {self.origin} failed: {fault_in_users_code(error) or first_line(error)}"
            ) from error
        return self._checked(returned, sites)

    def _checked(self, returned: Any, sites: Floats) -> Floats:
        rule = f"impact: {self.origin} must return one number for each of the {len(sites):,} sites"
        try:
            if returned is None or np.iscomplexobj(returned):
                raise TypeError
            scores: Floats = np.ma.filled(np.ma.array(returned, dtype=float, copy=True), np.nan)
        except (TypeError, ValueError, OverflowError):
            raise SemirepError(f"{rule}, but returned {brief(returned)}") from None
        if scores.shape != (len(sites),):
            found = f"an array of shape {scores.shape}" if scores.ndim else "a single number"
            raise SemirepError(f"{rule}, but returned {found}")
        if (is_bad := ~(np.abs(scores) <= limits.MAGNITUDE)).any():
            (x, y), value = sites[np.argmax(is_bad)], scores[np.argmax(is_bad)]
            raise SemirepError(
                f"{rule}, but returned {'NaN' if np.isnan(value) else value} for ({x:g}, {y:g}). "
                "To rule a site out, forbid its land"
            )
        return scores
