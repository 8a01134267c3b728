"""What both pictures draw: the plans of a front, and labels for its landmarks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D

from semirep.analysis.decision.plans import landmarks_of
from semirep.analysis.decision.shortlist import Reasons
from semirep.jit import Flags, Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs import palette
from semirep.outputs.pictures.labels import Labels
from semirep.outputs.text.reasons import reasons_text
from semirep.outputs.text.wording import Wording
from semirep.solvers.reference import Reference

_RAMP = LinearSegmentedColormap.from_list("sites", palette.RAMP)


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
        return {reasons_text(reasons, self.wording): points[index] for index, reasons in self.landmarks.items()}

    @classmethod
    def of(cls, instance: Instance, front: Front, reference: Reference) -> "Subject":
        examined, needs_all, landmarks = landmarks_of(instance, front.thinned(1000))
        wording = Wording.of(instance)
        label = f"{reference.label}\n{wording.covers.strip()}".strip()
        return cls(instance, wording, examined, needs_all, landmarks, reference.front.thinned(2500), label)


def draw_plans(axes: Axes, subject: Subject, points: Floats, faint: Floats | None, size: float = 24) -> list[Any]:
    """Draw the front over the `faint` reference, and return entries for a legend. A plan may have several points."""
    noun, useful, spare = subject.wording.noun, points[subject.needs_all], points[~subject.needs_all]
    dot: dict[str, Any] = {
        "marker": "o",
        "linestyle": "none",
        "markeredgecolor": palette.RAMP[0],
        "markeredgewidth": 0.5,
    }
    handles, of = [], "site of a " * (points.shape[1] > 1)
    if len(useful):
        shades = _RAMP(np.linspace(0, 1, len(useful)).repeat(points.shape[1]))
        edge: dict[str, Any] = {
            "edgecolors": palette.RAMP[0],
            "linewidths": 0.5 * size / 24 if len(useful) < 300 else 0,
        }
        x, y = useful.reshape(-1, 2).T
        axes.scatter(x, y, c=shades, s=size, zorder=4, **edge)
        handles.append(Line2D([], [], color=palette.RAMP[0], label=f"{of}cheaper {noun}", **dot))
        handles.append(Line2D([], [], color=palette.RAMP[-1], label=f"{of}{subject.wording.second.less} {noun}", **dot))
    if len(spare):
        style: dict[str, Any] = {"color": palette.SPARE, "markersize": size**0.5 * 0.8, "markeredgewidth": 0}
        handles += axes.plot(*spare.reshape(-1, 2).T, "o", zorder=3.5, label="a facility is hardly needed", **style)
    if faint is not None:
        axes.plot(*faint.T, "o", color=palette.REFERENCE, markersize=3, markeredgewidth=0, zorder=3)
        handles.append(Line2D([], [], color=palette.REFERENCE, linewidth=3, label=subject.reference_label))
    return handles


def label_landmarks(axes: Axes, labels: Labels, points: Mapping[str, Floats]) -> None:
    marks = np.array(list(points.values()))
    axes.plot(*marks.T, "o", markerfacecolor="none", color="black", markersize=9, markeredgewidth=1.3, zorder=7.5)
    labels.keep_clear(marks, 5)
    for text, point in points.items():
        labels.add(text, point, needed=True, size=10, weight="bold")
