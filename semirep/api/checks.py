"""What the functions of the API refuse."""

from contextlib import suppress

import numpy as np

from semirep.errors import SemirepError, brief, check_type
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Result


def check_instance(instance: object) -> None:
    check_type("instance", instance, Instance, "as read_instance, read_places and random_instance return")


def front_in(name: str, found: object) -> Front:
    """Return a result's front, or a front as it is."""
    front = found.front if isinstance(found, Result) else found
    if not isinstance(front, Front) or not len(front):
        raise SemirepError(f"{name} must be a result or a front with at least one site, not {brief(found)}")
    return front


def values_in(name: str, found: object) -> Floats:
    """Return the transport and repulsion of a result, of a front, or of a DataFrame with those two columns alone."""
    with suppress(TypeError, ValueError):
        values = np.asarray(getattr(found, "values", ()), dtype=float)
        if len(values) and values.shape[1:] == (2,):
            return values
    return front_in(name, found).values
