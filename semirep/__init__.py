"""Sites for a semi-obnoxious facility: the best trades of transport cost against public repulsion."""

import importlib
from typing import TYPE_CHECKING

from semirep.version import __version__

if TYPE_CHECKING:
    from semirep.api.places import read_places
    from semirep.api.runs import read_runs
    from semirep.api.second_best import fallbacks, write_suitability
    from semirep.api.showing import plot_front, plot_map, shortlist, write_report, write_routes
    from semirep.api.solving import measure, solve
    from semirep.errors import SemirepError
    from semirep.inputs.generator import random_instance
    from semirep.inputs.instance_file import read_instance, write_instance
    from semirep.inputs.places.scores import Score
    from semirep.model.cities import Cities
    from semirep.model.curves.power import PowerCurve
    from semirep.model.curves.table import TableCurve
    from semirep.model.features import Area, Disc, Facility
    from semirep.model.front import Front
    from semirep.model.impacts.wind import Wind
    from semirep.model.instance import Instance
    from semirep.model.norms import Norm
    from semirep.model.population import Population
    from semirep.model.site_list import SiteList
    from semirep.solvers.evolutionary.abyss import AbYSS
    from semirep.solvers.evolutionary.nsga2 import NSGAII
    from semirep.solvers.evolutionary.spea2 import SPEA2
    from semirep.solvers.results import Result

__all__ = [
    "NSGAII",
    "SPEA2",
    "AbYSS",
    "Area",
    "Cities",
    "Disc",
    "Facility",
    "Front",
    "Instance",
    "Norm",
    "Population",
    "PowerCurve",
    "Result",
    "Score",
    "SemirepError",
    "SiteList",
    "TableCurve",
    "Wind",
    "__version__",
    "fallbacks",
    "measure",
    "plot_front",
    "plot_map",
    "random_instance",
    "read_instance",
    "read_places",
    "read_runs",
    "shortlist",
    "solve",
    "write_instance",
    "write_report",
    "write_routes",
    "write_suitability",
]

# Each name is imported when it is first used, so that `--help` does not wait for NumPy and the solvers.
_NAMES_BY_MODULE = {
    "api.places": ("read_places",),
    "api.runs": ("read_runs",),
    "api.second_best": ("fallbacks", "write_suitability"),
    "api.showing": ("plot_front", "plot_map", "shortlist", "write_report", "write_routes"),
    "api.solving": ("measure", "solve"),
    "errors": ("SemirepError",),
    "inputs.generator": ("random_instance",),
    "inputs.instance_file": ("read_instance", "write_instance"),
    "inputs.places.scores": ("Score",),
    "model.cities": ("Cities",),
    "model.curves.power": ("PowerCurve",),
    "model.curves.table": ("TableCurve",),
    "model.features": ("Area", "Disc", "Facility"),
    "model.front": ("Front",),
    "model.impacts.wind": ("Wind",),
    "model.instance": ("Instance",),
    "model.norms": ("Norm",),
    "model.population": ("Population",),
    "model.site_list": ("SiteList",),
    "solvers.evolutionary.abyss": ("AbYSS",),
    "solvers.evolutionary.nsga2": ("NSGAII",),
    "solvers.evolutionary.spea2": ("SPEA2",),
    "solvers.results": ("Result",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"semirep.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'semirep' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
