import itertools

from matplotlib.backends.backend_agg import FigureCanvasAgg

import semirep
from semirep.analysis.indicators import Indicators
from semirep.analysis.repeats import Repeat
from semirep.analysis.study.table import Row
from semirep.outputs.comparison.figures import colours_for, instance_figures
from semirep.outputs.figure_style import house_style
from tests.support import case


def test_the_differences_show_all_their_data_and_nothing_overlaps():
    instance = case("r050-1")
    indicators = Indicators(semirep.solve(instance, "exact").front.values)
    cells = {
        name: [
            Repeat.measured(seed, semirep.solve(instance, name, evaluations=600, seed=seed), indicators)
            for seed in range(6)
        ]
        for name in ("nsga2", "abyss", "random")
    }
    with house_style():
        figure = dict(instance_figures(Row("A", "A", 50, True, cells), colours_for(list(cells))))["differences"]
        FigureCanvasAgg(figure).draw()
    leads = [image.get_array() for axes in figure.axes for image in axes.images]
    assert len(leads) == 3
    assert all(lead.any() and not lead[-1].any() for lead in leads)
    boxes = [axes.get_tightbbox() for axes in figure.axes]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
