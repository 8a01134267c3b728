"""The pictures, the shortlist and the report. What draws them is imported at the first call."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from semirep.errors import SemirepError, check_number
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Result
from semirep.solvers.reference import Reference, good_front, reference_for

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
    sites: int = 5,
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
    from semirep.analysis.decision.shortlist import ShortlistSettings
    from semirep.outputs.report.site_files import shortlist_table

    settings = ShortlistSettings(sites, max_transport, max_repulsion)
    header, rows = shortlist_table(instance, decide(instance, _fronts(instance, found)[1].front, settings))
    return pd.DataFrame(rows, columns=header)


def write_report(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    sites: int = 5,
    max_transport: float | None = None,
    max_repulsion: float | None = None,
    scales: Sequence[float] = (0.25, 0.5, 2.0),
) -> None:
    """Find the certified front, and write `report.html` on it to `path`.

    `sites`, `max_transport` and `max_repulsion` are those of `shortlist`. To see how sure that is, the instance is
    solved again with the distances at which people object multiplied by each of `scales`.
    """
    from semirep.analysis.decision.advice import Advice
    from semirep.analysis.decision.decision import decide
    from semirep.analysis.decision.gaps import Gaps
    from semirep.analysis.decision.shortlist import ShortlistSettings
    from semirep.analysis.decision.stability import stability_of
    from semirep.outputs.records.writing import write_whole
    from semirep.outputs.report.page import report_page
    from semirep.outputs.report.site_files import site_files

    settings = ShortlistSettings(sites, max_transport, max_repulsion)
    for scale in scales:
        check_number("each of scales", scale, 1e-3, 1e3)
    reference = reference_for(instance)
    decision = decide(instance, reference.front, settings)
    front_of = partial(good_front, known_sites=reference.front.sites)
    advice = Advice(decision, stability_of(instance, decision, sorted(set(scales) - {1}), front_of), Gaps.of(instance))
    download = site_files(instance, reference.front.thinned(100), advice)["shortlist.csv"]
    write_whole(Path(path), report_page(instance, reference, advice, list(instance.notes), download))


def _fronts(instance: Instance, found: Result | Front) -> tuple[Front, Reference]:
    """The front, and the fullest one that is at hand."""
    front = found.front if isinstance(found, Result) else found
    if not isinstance(front, Front) or not len(front) or front.plans.shape[1] != instance.facilities:
        raise SemirepError("give a result or a front of this instance, with at least one site")
    if isinstance(found, Result) and found.whole_front is not None:
        return front, Reference(found.whole_front, found.proved_epsilon, unfinished=found.stopped)
    return front, Reference(front, None)


def _figure(draw: Any, instance: Instance, found: Result | Front) -> "Figure":
    from semirep.outputs.figure_style import house_style, rendered
    from semirep.outputs.pictures.marks import Subject

    with house_style():
        figure: Figure = draw(Subject.of(instance, *_fronts(instance, found)))
    # A notebook then shows it, though pyplot was never imported.
    figure._repr_png_ = partial(rendered, figure, dpi=90)  # type: ignore[attr-defined]
    return figure
