"""Both pictures, as the files of a run folder."""

from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs.figure_style import house_style, rendered
from semirep.outputs.pictures.front import front_figure
from semirep.outputs.pictures.map import map_figure
from semirep.outputs.pictures.marks import Subject
from semirep.solvers.reference import Reference


def pictures(instance: Instance, front: Front, reference: Reference, title: str) -> dict[str, bytes]:
    subject = Subject.of(instance, front, reference)
    with house_style():
        figures = {"map.png": map_figure(subject), "front.png": front_figure(subject)}
        for figure in figures.values():
            figure.suptitle(title if len(title) <= 80 else title[:79] + "…", y=1 - 0.15 / figure.get_figheight())
        return {name: rendered(figure) for name, figure in figures.items()}
