"""Sites for a semi-obnoxious facility: the best trades of transport cost against public repulsion."""

from semirep.api.places import read_places
from semirep.api.showing import plot_front, plot_map, shortlist, write_report
from semirep.api.solving import measure, solve
from semirep.errors import SemirepError
from semirep.inputs.generator import random_instance
from semirep.inputs.instance_file import read_instance, write_instance
from semirep.model.cities import Cities
from semirep.model.curves.power import PowerCurve
from semirep.model.curves.table import TableCurve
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
    "PowerCurve",
    "Result",
    "SemirepError",
    "TableCurve",
    "__version__",
    "measure",
    "plot_front",
    "plot_map",
    "random_instance",
    "read_instance",
    "read_places",
    "shortlist",
    "solve",
    "write_instance",
    "write_report",
]
