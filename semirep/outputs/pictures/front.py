"""`front.png`: transport against repulsion."""

import numpy as np
from matplotlib.figure import Figure

from semirep.outputs import palette
from semirep.outputs.figure_style import in_millions
from semirep.outputs.pictures.labels import Labels
from semirep.outputs.pictures.marks import Subject, draw_plans, label_landmarks


def front_figure(subject: Subject) -> Figure:
    wording, front, faint = subject.wording, subject.front, subject.reference
    figure = Figure(figsize=(7.5, 5.6))
    axes = figure.add_axes((0.14, 0.2, 0.82, 0.71), xlabel=wording.objectives[0], ylabel=wording.objectives[1])
    axes.grid(color="#ececec")
    axes.set_axisbelow(True)
    handles = draw_plans(axes, subject, front.values[:, None], faint.values)
    if wording.today is not None:
        handles += axes.plot(wording.today, 0, "s", color=palette.EXISTING, zorder=5, label="today")
    axes.margins(0.06, 0.09)
    axes.autoscale_view()
    labels = Labels(axes)
    labels.keep_clear(front.thinned(100).values, 3)
    label_landmarks(axes, labels, subject.labelled(front.values))
    figure.legend(handles=handles, loc="lower center", ncols=3, frameon=False)
    for axis, values in ((axes.xaxis, faint.transport), (axes.yaxis, faint.repulsion)):
        if wording.projection and np.ptp(values) > 10:
            axis.set_major_formatter(in_millions())
    return figure
