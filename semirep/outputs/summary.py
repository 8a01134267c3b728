"""The few lines that end a job."""

from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.shortlist import landmarks
from semirep.analysis.decision.sites import describe
from semirep.analysis.repeats import median_repeat
from semirep.model.instance import Instance
from semirep.outputs.records.run_folder import Run
from semirep.outputs.terminal import table
from semirep.outputs.wording import Wording
from semirep.plural import count
from semirep.solvers.reference import Reference

_MOST_VERDICTS = 20


def summary_lines(run: Run, instance: Instance, reference: Reference, decision: Decision | None) -> list[str]:
    metrics, front, wording = run.metrics, median_repeat(run.repeats).front, Wording.of(instance)
    cities = count(len(instance.cities), "town") if instance.crs else count(len(instance.cities), "city", "cities")
    repeats = f", mean of {len(run.repeats)} repeats" if len(run.repeats) > 1 else ""
    lines = [
        f"{instance.name}: {cities}, {count(len(instance.protected), 'protected zone')}, norm {instance.norm}",
        f"{run.description.settings.get('algorithm')}: {count(len(front), 'site')} from "
        f"{count(metrics['evaluations'], 'evaluation')} in {metrics['seconds']:.2g} s{repeats}",
        f"GD {metrics['gd']:.2e}   Δ {metrics['spread']:.3f}   HV {metrics['hv']:.4f}, "
        f"where the {reference.label} has {run.description.reference['hv']:.4f}",
    ]
    if "proved_epsilon" in metrics:
        lines.append(
            f"proved ε = {metrics['proved_epsilon']:.2g} for the whole front, before it was thinned to these sites"
        )
    elif "algorithm.epsilon" in run.description.settings:
        lines.append("no ε was proved")
    if decision is None:
        sites = [(reason, describe(instance, *front.sites[index])) for index, reason in landmarks(front.values).items()]
        rows = [
            [
                reason,
                wording.position(site.x, site.y),
                wording.transport(site.transport),
                wording.repulsion(site.repulsion),
            ]
            for reason, site in sites
        ]
        lines += table([["", "site", "transport", "repulsion"], *rows], right=(2, 3))
    else:
        lines += [f"shortlist, from the {reference.label}:", *_decision_lines(decision, wording)]
    return [*lines, f"files: {run.folder}" + (f" (open {run.folder / 'report.html'})" if decision else "")]


def _decision_lines(decision: Decision, wording: Wording) -> list[str]:
    rows = [
        [
            f"{offer.letter} {offer.reason}",
            wording.whereabouts(offer.site),
            wording.transport(offer.site.transport),
            wording.repulsion(offer.site.repulsion),
            wording.against(offer.site, decision.offers[0].site) if offer.letter != "A" else "",
        ]
        for offer in decision.offers
    ]
    lines = table([["", "site", "transport", "repulsion", "against A"], *rows], right=(2, 3))
    if not decision.caps_met:
        lines.append("warning: no site is within the caps")
    for verdict in decision.verdicts[:_MOST_VERDICTS]:
        site = verdict.site
        values = f"transport {wording.transport(site.transport)}, repulsion {wording.repulsion(site.repulsion)}"
        lines += [f"{verdict.name}: {wording.permission(verdict)}; {values}", f"  {wording.comparison(verdict)}"]
    if len(decision.verdicts) > _MOST_VERDICTS:
        lines.append(f"and {len(decision.verdicts) - _MOST_VERDICTS:,} more in candidates.csv")
    return lines
