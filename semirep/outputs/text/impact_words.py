"""The second objective in words. Only objections are spoken of as people; a score goes by its own name and unit."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from semirep.model.instance import Instance
from semirep.model.objectives import Objective
from semirep.model.travel import Length
from semirep.outputs.text.figures import rounded


@dataclass(frozen=True)
class ImpactWords(ABC):
    objective: Objective
    least: str = "least opposed"
    less: str = "less opposed"
    noun: str = "opposition"
    """What there is more or less of, in running text."""

    @property
    def name(self) -> str:
        return self.objective.name

    @property
    def heading(self) -> str:
        return self.name[0].upper() + self.name[1:]

    @abstractmethod
    def bare(self, value: float) -> str:
        """Return a value without its unit."""

    def value(self, value: float) -> str:
        return f"{self.bare(value)} {self.objective.unit}".strip()

    @abstractmethod
    def of_a_plan(self, value: float) -> str:
        """Return the words that go on after "It is cheap, but", such as "is opposed by 500 people"."""

    @abstractmethod
    def change(self, difference: float) -> str:
        """Return a difference between two plans, such as "500 fewer opposed"."""


class _WeightWords(ImpactWords):
    """Objections on a made-up map, whose weights have no unit."""

    def bare(self, value: float) -> str:
        return f"{value:.4g}"

    def of_a_plan(self, value: float) -> str:
        return f"has a repulsion of {value:.4g}"

    def change(self, difference: float) -> str:
        if not difference:
            return "as many opposed"
        return f"{abs(difference):.4g} {'more' if difference > 0 else 'less'} opposed"


class _PeopleWords(ImpactWords):
    """Objections of real people. With several facilities the unit is objections, as someone may count twice."""

    def bare(self, value: float) -> str:
        return "almost none" if value < 1 else rounded(value)

    def value(self, value: float) -> str:
        one = "person" if self.objective.unit == "people" else "objection"
        return (
            f"under 1 {one}" if value < 1 else f"{rounded(value)} {one if round(value) == 1 else self.objective.unit}"
        )

    def of_a_plan(self, value: float) -> str:
        return f"{'is opposed by' if self.objective.unit == 'people' else 'draws'} {self.value(value)}"

    def change(self, difference: float) -> str:
        counted = "opposed" if self.objective.unit == "people" else "objections"
        if abs(difference) < 1:
            return f"as many {counted}"
        return f"{rounded(abs(difference))} {'more' if difference > 0 else 'fewer'} {counted}"


@dataclass(frozen=True)
class _ScoreWords(ImpactWords):
    decimals: int = 0
    """So many are needed to tell the sites apart."""

    def bare(self, value: float) -> str:
        digits = len(f"{abs(value):.0f}") + self.decimals if abs(value) >= 1 else 4
        return f"{value + 0.0:,.{min(max(digits, 4), 15)}g}"  # Adding 0 turns −0 into 0.

    def of_a_plan(self, value: float) -> str:
        return f"its {self.name} is {self.value(value)}"

    def change(self, difference: float) -> str:
        if not difference:
            return f"the same {self.name}"
        return f"{self.name} {self.value(abs(difference))} {'higher' if difference > 0 else 'lower'}"


def impact_words(instance: Instance, length: Length) -> ImpactWords:
    impact = instance.site_impact
    objective = impact.objective(instance, length)
    if impact.counts_objections:
        return _PeopleWords(objective) if instance.crs else _WeightWords(objective)
    least, less = ("best-scoring", "better-scoring") if impact.is_higher_better else ("least harmful", "less harmful")
    spread = float(np.ptp(instance.valuation.of_sites)) or 1.0
    return _ScoreWords(objective, least, less, objective.name, max(2 - math.floor(math.log10(spread)), 0))
