"""Fit the repulsion and the norm to measurements, and write them as a config that `solve` takes."""

import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from semirep.analysis.calibration import Estimate, NormFit, RepulsionFit, euclidean_fit, fit_norm, fit_repulsion
from semirep.config.problems import hints_of, instance_of
from semirep.config.saving import config_text
from semirep.errors import SemirepError
from semirep.inputs.measurements import COLUMNS, Roads, Survey, read_roads, read_survey
from semirep.inputs.points import reading
from semirep.outputs.console import say, table
from semirep.outputs.layout import RUNS, checked_name, fresh_stamp, json_text, write_whole
from semirep.tasks.audience import Audience


def run(config: dict[str, Any], audience: Audience) -> None:
    task, problem = config["task"], config["problem"]
    if not task["survey"] and (task["by_town"] or not task["roads"]):
        raise SemirepError("task=calibrate needs task.survey=FILE" + ("" if task["by_town"] else " or task.roads=FILE"))
    if unknown := set(task["columns"]) - set(COLUMNS):
        raise SemirepError(f"task.columns has no key {min(unknown)}; it takes {', '.join(COLUMNS)}")
    folder = RUNS / checked_name(config["name"]) / f"calibration-{fresh_stamp()}"
    hints, has_places = hints_of("task", task), problem["kind"] == "places"
    overlay: dict[str, Any] = {"problem": dict(problem)} if has_places else {}
    record: dict[str, Any] = {}
    if task["survey"]:
        survey = read_survey(path := Path(task["survey"]).expanduser(), hints)
        with reading(path):
            overall, by_town = _fit_survey(survey, task["by_town"], audience)
        towns = [{"name": town, **_kilometres(fit)} for town, fit in by_town.items()]
        overlay.setdefault("problem", {})["repulsion"] = _kilometres(overall) | {"by_town": towns}
        record["repulsion"] = _documented(overall) | {
            "by_town": {town: _documented(fit) for town, fit in by_town.items()}
        }
    if task["roads"]:
        instance = instance_of(config)[0] if problem["kind"] != "random" else None
        roads = read_roads(path := Path(task["roads"]).expanduser(), hints, instance)
        with reading(path):
            fits = _fit_roads(roads, audience)
        best = min(list(fits.values())[1:], key=lambda fit: fit.mean_error).norm
        overlay["norm"] = {"kind": best.kind, **best.parameters}
        record["norms"] = {
            kind: {name: each._asdict() for name, each in fit.parameters.items()}
            | {"rmse_km": fit.rmse_km, "mean_error": fit.mean_error}
            for kind, fit in fits.items()
        }

    choices = {"problem": "places"} if "problem" in overlay else {}
    choices |= {"norm": overlay["norm"]["kind"]} if "norm" in overlay else {}
    defaults = [*({f"override /{group}": option} for group, option in choices.items()), "_self_"]
    (folder / "experiment").mkdir(parents=True)
    write_whole(folder / "calibration.json", json_text(record))
    write_whole(
        folder / "experiment" / "calibrated.yaml",
        "# @package _global_\n" + config_text({"defaults": defaults} | overlay),
    )
    towns_needed = " problem.towns=FILE" if task["survey"] and not has_places else ""
    say(f"use it: python -m semirep --config-dir {shlex.quote(str(folder))} experiment=calibrated{towns_needed}")


def _fit_survey(survey: Survey, each_town: bool, audience: Audience) -> tuple[RepulsionFit, dict[str, RepulsionFit]]:
    audience.note(survey.notes)
    if each_town and survey.towns is None:
        raise SemirepError("task.by_town needs a column of towns: name it with +task.columns.town")
    overall, by_town = fit_repulsion(survey.distance, survey.objects), {}
    for town in filter(None, dict.fromkeys(survey.towns or []) if each_town else []):
        own = np.array([each == town for each in survey.towns or []])
        try:
            by_town[town] = fit_repulsion(survey.distance[own], survey.objects[own])
        except SemirepError as error:
            audience.warn(f"{town} takes the overall fit: {error}")
    rows = [
        [name, f"{fit.answers:,}", *map(_interval, (fit.half_km, fit.fade_km, fit.alpha, fit.beta))]
        for name, fit in (("overall", overall), *by_town.items())
    ]
    say("repulsion, with 95 % intervals:", *table([["", "answers", "half_km", "fade_km", "α", "β"], *rows], right=[1]))
    return overall, by_town


def _fit_roads(roads: Roads, audience: Audience) -> dict[str, NormFit]:
    """The Euclidean norm first, then each that the roads can settle."""
    audience.note(roads.notes)
    fits, refusals = {"euclidean": euclidean_fit(roads.legs, roads.distance)}, []
    for kind in ("l2b", "lp"):
        try:
            fits[kind] = fit_norm(kind, roads.legs, roads.distance)
        except SemirepError as error:
            refusals.append(error)
    if len(fits) == 1:
        raise refusals[0]
    for refusal in refusals:
        audience.warn(str(refusal))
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


def _kilometres(fit: RepulsionFit) -> dict[str, float]:
    return {"half_km": fit.half_km.value, "fade_km": fit.fade_km.value}


def _documented(fit: RepulsionFit) -> dict[str, Any]:
    return {name: each._asdict() if isinstance(each, Estimate) else each for name, each in asdict(fit).items()}


def _interval(estimate: Estimate) -> str:
    return f"{estimate.value:.3g} ({estimate.low:.3g} to {estimate.high:.3g})"
