"""The pictures, the shortlist and the report. What draws them is imported at the first call."""

import os
import warnings
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from semirep.analysis.decision.settings import USUAL_SCALES, ShortlistSettings, StabilitySettings
from semirep.api.checks import check_instance, fronts_in
from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import checked_path
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.projection import Projection
from semirep.model.subclasses import doubts_on_a_subclass
from semirep.solvers.reference import reference_for
from semirep.solvers.results import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_map(instance: Instance, found: Result | Front) -> "Figure":
    """`map.png` as a Matplotlib figure: the sites of a result or a front, from dark (cheapest) to light.

    >>> import semirep
    >>> instance = semirep.random_instance(cities=10)
    >>> plot_map(instance, semirep.solve(instance, "exact")).axes[0].get_xlabel()
    'x'
    """
    from semirep.outputs.pictures.map import map_figure

    return _figure(map_figure, instance, found)


def plot_front(instance: Instance, found: Result | Front) -> "Figure":
    """`front.png` as a Matplotlib figure: the transport of a result or a front against its repulsion."""
    from semirep.outputs.pictures.front import front_figure

    return _figure(front_figure, instance, found)


def shortlist(
    instance: Instance,
    found: Result | Front,
    *,
    sites: int = ShortlistSettings.sites,
    max_transport: float | None = None,
    max_repulsion: float | None = None,
) -> Any:
    """A pandas DataFrame with the columns of `shortlist.csv`: the two ends, the knee and the best of other areas.

    Args:
        instance: The problem.
        found: A result or a front of it. From `exact`, the whole front is used.
        sites: How many sites or plans to offer at most, from 3 to 20.
        max_transport: Also offer the least opposed that costs no more; for places, in person-km.
        max_repulsion: Also offer the cheapest with no more repulsion; for places, in people.

    >>> import semirep
    >>> instance = semirep.random_instance(cities=10)
    >>> shortlist(instance, semirep.solve(instance, "exact"), sites=3).site.tolist()
    ['A', 'B', 'C']
    """
    import pandas as pd

    from semirep.analysis.decision.decision import decide
    from semirep.outputs.report.site_files import shortlist_table

    settings = ShortlistSettings(sites, max_transport, max_repulsion)
    _, reference = fronts_in(instance, found)
    header, rows = shortlist_table(instance, decide(instance, reference.front, settings))
    return pd.DataFrame(rows, columns=header)


def write_routes(
    instance: Instance,
    found: Result | Front,
    path: str | os.PathLike[str],
    *,
    sites: int = ShortlistSettings.sites,
    max_transport: float | None = None,
    max_repulsion: float | None = None,
) -> None:
    """Write `routes.geojson` to `path`: the roads that each plan of the shortlist uses, and the demand on each.

    The instance must have roads. The keywords are those of `shortlist`.
    """
    from semirep.analysis.decision.decision import decide
    from semirep.outputs.records.writing import write_whole
    from semirep.outputs.report.route_lines import routes_geojson

    file, (_, reference) = checked_path(path), fronts_in(instance, found)
    offers = decide(instance, reference.front, ShortlistSettings(sites, max_transport, max_repulsion)).offers
    if not (routes := instance.crs and routes_geojson(offers, Projection.parse(instance.crs))):
        raise SemirepError(
            "there are no routes: " + ("the journeys follow no roads" if offers else "the shortlist is empty")
        )
    write_whole(file, routes)


def write_report(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    sites: int = ShortlistSettings.sites,
    max_transport: float | None = None,
    max_repulsion: float | None = None,
    scales: Sequence[float] = USUAL_SCALES,
    apart_km: float | None = None,
) -> None:
    """Find the front as `exact` does, and write `report.html` on it to `path`.

    `sites`, `max_transport` and `max_repulsion` are those of `shortlist`. To see how sure that is, the instance is
    solved again with the distances at which people object multiplied by each of `scales`. `apart_km` is that of
    `fallbacks`.
    """
    from semirep.analysis.decision.advice import advise
    from semirep.outputs.records.writing import write_whole
    from semirep.outputs.report.files import report_files

    check_instance(instance)
    file, settings = checked_path(path), ShortlistSettings(sites, max_transport, max_repulsion, apart_km)
    stability = StabilitySettings(cast(list[float], scales))
    reference = reference_for(instance, tight=True)
    for doubt in doubts_on_a_subclass(instance, reference.front):
        warnings.warn(doubt, stacklevel=2)
    advice = advise(instance, reference, settings, stability)
    write_whole(file, report_files(instance, reference.front.thinned(100), reference, advice)[0]["report.html"])


def _figure(draw: Any, instance: Instance, found: Result | Front) -> "Figure":
    from semirep.outputs.figure_style import house_style, rendered
    from semirep.outputs.pictures.marks import Subject

    front, reference = fronts_in(instance, found)
    with house_style():
        figure: Figure = draw(Subject.of(instance, front, reference))
    # A notebook then shows it, though pyplot was never imported.
    figure._repr_png_ = partial(rendered, figure, dpi=90)  # type: ignore[attr-defined]
    return figure
