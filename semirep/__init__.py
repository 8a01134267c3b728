"""Sites for a semi-obnoxious facility: the best trades of transport cost against public repulsion."""

from semirep.api import measure, solve
from semirep.errors import SemirepError
from semirep.inputs.generator import random_instance
from semirep.inputs.instance_file import read_instance, write_instance
from semirep.model.cities import Cities
from semirep.model.features import Area, Disc, Facility
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.norms import Norm
from semirep.solvers.base import Result
from semirep.solvers.evolutionary.abyss import AbYSS
from semirep.version import __version__

__all__ = [
    "AbYSS",
    "Area",
    "Cities",
    "Disc",
    "Facility",
    "Front",
    "Instance",
    "Norm",
    "Result",
    "SemirepError",
    "__version__",
    "measure",
    "random_instance",
    "read_instance",
    "solve",
    "write_instance",
]
