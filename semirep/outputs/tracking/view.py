"""The saved view with which MLflow's interface opens: the runs table, and the charts that show who won."""

from typing import Any

_SECTION = "semirep"
_TITLE = "Fronts (repulsion against transport, both from 0 to 1000) and their quality"
_LINES = ("front_scaled", "hv_history")
# MLflow writes two decimals on a bar, so the small measures are scaled.
_BARS = ("gd_millionths", "spread", "hv_percent", "hv_gap_millionths", "milliseconds")
_LINE = {
    "lineSmoothness": 0,
    "xAxisKey": "step",
    "xAxisScaleType": "linear",
    "scaleType": "linear",
    "yAxisKey": "metric",
}


def _chart(kind: str, metric: str) -> dict[str, Any]:
    chart: dict[str, Any] = {"uuid": metric, "type": kind, "metricKey": metric, "metricSectionId": _SECTION}
    chart |= _LINE if kind == "LINE" else {}
    return chart | {"runsCountToCompare": 10, "deleted": False, "isGenerated": False}


VIEW = {
    "selectedColumns": [
        *(f"metrics.`{name}`" for name in ("hv_gap", "hv", "gd", "spread", "seconds")),
        "params.`algorithm`",
        "tags.`instance`",
    ],
    "orderByKey": "metrics.`hv_gap`",
    "orderByAsc": True,
    "compareRunSections": [
        {
            "uuid": _SECTION,
            "name": _TITLE,
            "display": True,
            "isReordered": True,
            "deleted": False,
            "isGenerated": False,
            "columns": 2,
        }
    ],
    "compareRunCharts": [_chart("LINE", metric) for metric in _LINES] + [_chart("BAR", metric) for metric in _BARS],
    "isAccordionReordered": True,
}
