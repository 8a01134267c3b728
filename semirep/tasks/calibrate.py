"""Fit the repulsion and the norm to measurements, and write them as a config that `solve` takes."""

from dataclasses import asdict
from typing import Any

import numpy as np

from semirep.analysis.calibration import Estimate, NormFit, RepulsionFit, euclidean_fit, fit_norm, fit_repulsion
from semirep.config.calibration import CalibrateConfig
from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.measurements import Roads, Survey, read_roads, read_survey
from semirep.inputs.places.settings import Repulsion
from semirep.outputs.records.paths import RUNS, fresh_stamp
from semirep.outputs.records.writing import json_text, write_whole
from semirep.outputs.reporter import Reporter
from semirep.outputs.text.terminal import say, table
from semirep.overrides import quoted


def calibrate(config: CalibrateConfig, reporter: Reporter) -> None:
    repulsion = norm = None
    record: dict[str, object] = {}
    if config.survey:
        survey = read_survey(config.survey, config.hints)
        with reading(config.survey):
            overall, by_town = _fit_survey(survey, config.by_town, reporter)
        repulsion = Repulsion(overall.half_km.value, overall.fade_km.value, [_entry(*each) for each in by_town.items()])
        towns = {town: _documented(fit) for town, fit in by_town.items()}
        record["repulsion"] = _documented(overall) | {"by_town": towns}
    if config.roads:
        roads = read_roads(config.roads, config.hints, config.instance)
        with reading(config.roads):
            fits = _fit_roads(roads, reporter)
        fitted = [fit for kind, fit in fits.items() if kind != "euclidean"]
        norm = min(fitted, key=lambda fit: fit.mean_error).norm
        record["norms"] = {kind: _documented_norm(fit) for kind, fit in fits.items()}

    folder = RUNS / config.name / f"calibration-{fresh_stamp()}"
    (folder / "experiment").mkdir(parents=True)
    write_whole(folder / "calibration.json", json_text(record))
    write_whole(folder / "experiment" / "calibrated.yaml", config.overlay_text(repulsion, norm))
    how = "use it with your problem.towns" if config.survey and not config.has_places else "use it"
    say(f"{how}: python -m semirep --config-dir {quoted(folder.as_posix())} experiment=calibrated")


def _fit_survey(survey: Survey, each_town: bool, reporter: Reporter) -> tuple[RepulsionFit, dict[str, RepulsionFit]]:
    reporter.note(survey.notes)
    if each_town and survey.towns is None:
        raise SemirepError("task.by_town needs a column of towns: name it with +task.columns.town")
    overall, by_town = fit_repulsion(survey.distance, survey.objects), {}
    towns = survey.towns if each_town and survey.towns else []
    for town in dict.fromkeys(town for town in towns if town):
        own = np.array([each == town for each in towns])
        try:
            by_town[town] = fit_repulsion(survey.distance[own], survey.objects[own])
        except SemirepError as error:
            reporter.warn(f"{town} takes the overall fit: {error}")
    rows = [
        [name, f"{fit.answers:,}", *map(_interval, (fit.half_km, fit.fade_km, fit.alpha, fit.beta))]
        for name, fit in (("overall", overall), *by_town.items())
    ]
    say("repulsion, with 95 % intervals:", *table([["", "answers", "half_km", "fade_km", "α", "β"], *rows], right=[1]))
    return overall, by_town


def _fit_roads(roads: Roads, reporter: Reporter) -> dict[str, NormFit]:
    """The Euclidean norm first, then each that the roads can settle."""
    reporter.note(roads.notes)
    fits, refusals = {"euclidean": euclidean_fit(roads.legs, roads.distance)}, []
    for kind in ("l2b", "lp"):
        try:
            fits[kind] = fit_norm(kind, roads.legs, roads.distance)
        except SemirepError as error:
            refusals.append(error)
    if len(fits) == 1:
        raise refusals[0]
    for refusal in refusals:
        reporter.warn(str(refusal))
    rows = [
        [
            kind,
            f"{fit.rmse_km:.2f} km",
            f"{fit.mean_error:.1%}",
            ", ".join(f"{name} = {_interval(each)}" for name, each in fit.parameters.items()),
        ]
        for kind, fit in fits.items()
    ]
    say("norms, with 95 % intervals:", *table([["", "r.m.s. error", "mean error", ""], *rows], right=[1, 2]))
    return fits


def _entry(town: str, fit: RepulsionFit) -> dict[str, Any]:
    return {"name": town, "half_km": fit.half_km.value, "fade_km": fit.fade_km.value}


def _documented_norm(fit: NormFit) -> dict[str, Any]:
    parameters = {name: estimate._asdict() for name, estimate in fit.parameters.items()}
    return {**parameters, "rmse_km": fit.rmse_km, "mean_error": fit.mean_error}


def _documented(fit: RepulsionFit) -> dict[str, Any]:
    return {name: each._asdict() if isinstance(each, Estimate) else each for name, each in asdict(fit).items()}


def _interval(estimate: Estimate) -> str:
    return f"{estimate.value:.3g} ({estimate.low:.3g} to {estimate.high:.3g})"
