"""What the exact solver takes with each curve, against the logistic one."""

import math
import statistics
from dataclasses import replace

import semirep
from tests.benchmarks.timing import verdict
from tests.jobs import job
from tests.support import case

CURVES = {
    "power 1": semirep.PowerCurve(0.5, 1),
    "power 3": semirep.PowerCurve(0.5, 3),
    "table": semirep.TableCurve([[0, 1], [1, 0.6], [4, 0]]),
    "function": lambda d: math.exp(-d * d / 2),
}


def seconds(instance):
    return statistics.median(semirep.solve(instance, "exact").seconds for _ in range(5))


def main():
    for instance in (case("r025-1"), case("r500-1"), job("problem=murcia").instance):
        for facilities in (1, 3):
            usual = seconds(instance.with_facilities(facilities))
            ratios = {
                name: seconds(replace(instance, curve=curve, facilities=facilities)) / usual
                for name, curve in CURVES.items()
            }
            shown = ", ".join(f"{name} {ratio:.1f} ×" for name, ratio in ratios.items())
            print(
                f"{instance.name}, {facilities}: logistic {usual:.3f} s; {shown}: {verdict(max(ratios.values()) <= 5)}"
            )
