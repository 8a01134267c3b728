"""What both pictures draw: the plans of a front, and labels for its landmarks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from semirep.analysis.decision.plans import landmarks_of
from semirep.analysis.decision.shortlist import Reasons
from semirep.jit import Flags, Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs import palette
from semirep.outputs.text.wording import Wording, reasons_text
from semirep.solvers.reference import Reference

_RAMP = LinearSegmentedColormap.from_list("sites", palette.RAMP)
HALO = [withStroke(linewidth=3, foreground="white")]


@dataclass(frozen=True, eq=False)
class Subject:
    """What a pair of pictures shows."""

    instance: Instance
    wording: Wording
    front: Front
    needs_all: Flags
    """For each plan, whether it needs all its facilities."""
    landmarks: dict[int, Reasons]
    reference: Front
    reference_label: str

    def labelled(self, points: Floats) -> dict[str, Floats]:
        """Return the landmarks among `points`, which has a row for each plan, by their labels."""
        return {reasons_text(reasons): points[index] for index, reasons in self.landmarks.items()}

    @classmethod
    def of(cls, instance: Instance, front: Front, reference: Reference) -> "Subject":
        sifted, needs_all, landmarks = landmarks_of(instance, front.thinned(1000))
        wording = Wording.of(instance)
        label = reference.label + (", on a lattice" if instance.roads and not instance.sites else "")
        return cls(instance, wording, sifted, needs_all, landmarks, reference.front.thinned(2500), label)


def draw_plans(axes: Axes, subject: Subject, points: Floats, faint: Floats | None, size: float = 24) -> list[Any]:
    """The reference, and the front over it. `points` has one or several for each plan. Returns entries for a legend."""
    noun, useful, spare = subject.wording.noun, points[subject.needs_all], points[~subject.needs_all]
    dot: dict[str, Any] = {
        "marker": "o",
        "linestyle": "none",
        "markeredgecolor": palette.RAMP[0],
        "markeredgewidth": 0.5,
    }
    handles = []
    if len(useful):
        shades = _RAMP(np.linspace(0, 1, len(useful)).repeat(points.shape[1]))
        edge: dict[str, Any] = {
            "edgecolors": palette.RAMP[0],
            "linewidths": 0.5 * size / 24 if len(useful) < 300 else 0,
        }
        x, y = useful.reshape(-1, 2).T
        axes.scatter(x, y, c=shades, s=size, zorder=4, **edge)
        handles.append(Line2D([], [], color=palette.RAMP[0], label=f"cheaper {noun}", **dot))
        handles.append(Line2D([], [], color=palette.RAMP[-1], label=f"less opposed {noun}", **dot))
    if len(spare):
        style: dict[str, Any] = {"color": palette.SPARE, "markersize": size**0.5 * 0.8, "markeredgewidth": 0}
        handles += axes.plot(*spare.reshape(-1, 2).T, "o", zorder=3.5, label="fewer would do", **style)
    if faint is not None:
        axes.plot(*faint.T, "o", color=palette.REFERENCE, markersize=3, markeredgewidth=0, zorder=3)
        handles.append(Line2D([], [], color=palette.REFERENCE, linewidth=3, label=subject.reference_label))
    return handles


def draw_labels(axes: Axes, points: Mapping[str, Floats], marks: Sequence[Floats] = ()) -> None:
    """Each label points inwards, goes below where it would hide a mark, and moves on if another has the place."""
    axes.autoscale_view()
    lower, upper = np.transpose([axes.get_xlim(), axes.get_ylim()])
    marked = [(mark - lower) / (upper - lower) * 420 for mark in marks]
    taken: list[Floats] = []
    for text, point in points.items():
        share = (point - lower) / (upper - lower)
        across, up = (-1 if share[0] > 0.7 else 1), (-1 if share[1] > 0.9 else 1)
        offset = np.array([20.0, 18.0 * up] if across > 0 else [-8.0, 28.0 * up])
        if share[1] > 0.1 and any((np.abs(share * 420 + offset - mark) < (40, 13)).all() for mark in marked):
            offset[1], up = -26.0, -1
        while any((np.abs(share * 420 + offset - other) < (80, 13)).all() for other in taken):
            offset[1] += 14 * up
        taken.append(share * 420 + offset)
        axes.annotate(
            text,
            tuple(point),
            tuple(offset),
            textcoords="offset points",
            ha="left" if across > 0 else "right",
            va="center",
            weight="bold",
            path_effects=HALO,
            arrowprops={"arrowstyle": "-", "linewidth": 0.8, "shrinkB": 3},
            zorder=6,
        )
