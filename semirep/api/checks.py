"""What the functions of the API refuse."""

from semirep.errors import SemirepError, brief, check_type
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
