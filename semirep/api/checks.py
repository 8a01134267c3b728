"""Checks on the instances and fronts that are given to the functions of the API."""

import warnings
from dataclasses import replace
from typing import Any, cast

import numpy as np

from semirep.errors import SemirepError, brief, check_type
from semirep.jit import Floats
from semirep.model.checks import numbers_or_nan
from semirep.model.front import Front, nondominated
from semirep.model.instance import Instance
from semirep.solvers.reference import Reference
from semirep.solvers.results import Result

_PLANS_CHECKED = 100


def check_instance(instance: object) -> None:
    check_type("instance", instance, Instance, "as read_instance, read_places and random_instance return")


def front_in(name: str, found: object) -> Front:
    """Return the front of a result, or a front. One that the user built is sorted, and loses its dominated plans."""
    front = found.front if isinstance(found, Result) else found
    if not isinstance(front, Front):
        raise SemirepError(f"{name} must be a result or a front, not {brief(found)}")
    if not (values := numbers_or_nan(front.values)).size:
        raise SemirepError(f"{name} must be a result or a front with at least one site, but it is empty")
    _check_values(name, values)
    sites = numbers_or_nan(front.sites)
    if sites.ndim != 2 or len(sites) != len(values) or sites.shape[1] % 2 or not np.isfinite(sites).all():
        raise SemirepError(
            f"the sites of {name} must have a row for each plan, with a finite x and y for each facility"
        )
    return replace(front, sites=sites, values=values).take(nondominated(values))


def values_in(name: str, found: object) -> Floats:
    """Return the transport and repulsion of the non-dominated plans of a result, a front or a DataFrame.

    A DataFrame has columns with those two names, or only two columns, in that order.
    """
    found = found.front if isinstance(found, Result) else found
    if {"transport", "repulsion"} <= set(getattr(found, "columns", ())):
        found = cast(Any, found)[["transport", "repulsion"]]
    values = numbers_or_nan(getattr(found, "values", ()))
    if not values.size or values.shape[1:] != (2,):
        if hasattr(found, "columns"):
            raise SemirepError(f"a table given as {name} needs numbers in columns named transport and repulsion")
        return front_in(name, found).values  # It is no usable front either, so this raises with the reason.
    _check_values(name, values)
    best: Floats = values[nondominated(values)]
    return best


def warn_of_another_instance(instance: Instance, front: Front) -> None:
    """Warn when the plans of a front have other values in this instance, or are not allowed in it."""
    sample = front.thinned(_PLANS_CHECKED)
    rounding = 1e-6 * np.abs(sample.values).max(axis=0)
    if (np.abs(Instance.evaluate(instance, sample.plans) - sample.values) > rounding).any():
        difference = "its plans have another transport or repulsion here"
    elif not instance.allows(sample.plans).all():
        difference = "some of its plans are not allowed here"
    else:
        return
    warnings.warn(
        f"The front seems to belong to another instance: {difference}. Solve this instance to get its own front.",
        stacklevel=2,
    )


def _check_values(name: str, values: Floats) -> None:
    if values.shape[1:] != (2,) or not np.isfinite(values).all():
        raise SemirepError(f"each plan of {name} must have two finite values: its transport and its repulsion")


def fronts_in(instance: Instance, found: Result | Front) -> tuple[Front, Reference]:
    """The front, and the fullest one that is at hand."""
    check_instance(instance)
    front = front_in("found", found)
    if front.plans.shape[1] != instance.facilities:
        raise SemirepError("give a result or a front of this instance: that one has another number of facilities")
    warn_of_another_instance(instance, front)
    if isinstance(found, Result) and found.whole_front is not None:
        return front, Reference.of(found, unfinished=found.stopped)
    return front, Reference(front, None)
