"""The few lines that end a job."""

from semirep.analysis.decision.advice import Advice
from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.gaps import Gaps
from semirep.analysis.decision.plans import Plan, landmarks_of, plan_of
from semirep.analysis.decision.shortlist import Reason
from semirep.analysis.repeats import median_repeat
from semirep.analysis.study.labels import algorithm_name
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs.records.run_folder import Run
from semirep.outputs.text.surroundings import how_to_apply_the_rules, rules_broken
from semirep.outputs.text.terminal import table
from semirep.outputs.text.wording import NO_PROTECTED_LAND, Wording, reasons_text
from semirep.plural import count
from semirep.solvers.reference import Reference

_MOST_VERDICTS, _MOST_FACILITY_LINES = 20, 40


def summary_lines(run: Run, instance: Instance, reference: Reference, advice: Advice | None) -> list[str]:
    metrics, front, wording = run.metrics, median_repeat(run.repeats).front, Wording.of(instance)
    repeats = f", mean of {len(run.repeats)} repeats" if len(run.repeats) > 1 else ""
    effort = f" from {count(metrics['evaluations'], 'evaluation')}" if "evaluations" in metrics else ""
    effort += f" in {metrics['seconds']:.2g} s" if "seconds" in metrics else ""
    lines = [
        _instance_line(instance),
        f"{algorithm_name(run.description.settings)}: {count(len(front), wording.noun)}{effort}{repeats}",
        f"GD {metrics['gd']:.2e}   Δ {metrics['spread']:.3f}   HV {metrics['hv']:.4f}, "
        f"where the {reference.label}{wording.covers} has {run.description.reference['hv']:.4f}",
    ]
    if "proved_epsilon" in metrics:
        proved = f"proved ε = {metrics['proved_epsilon']:.2g}"
        lines.append(f"{proved} for the whole front{wording.covers}, before it was thinned to these {wording.noun}s")
    elif "algorithm.epsilon" in run.description.settings:
        lines.append("no ε was proved")
    if wording.today is not None:
        lines.append(f"today, with the existing alone: {wording.cost_name} {wording.transport(wording.today)}")
    gaps = Gaps.of(instance)
    caveats = [NO_PROTECTED_LAND] if gaps.lacks_protected_land else []
    caveats += filter(None, [how_to_apply_the_rules(instance)])
    if advice is None:
        return [*lines, *_landmark_lines(instance, front, wording), *caveats, f"files: {run.folder}"]
    decision = advice.decision
    near = {offer.letter: gaps.near_the_border(instance, offer.plan) for offer in decision.offers}
    lines += _shortlist_lines(decision, reference, wording)
    lines += [
        f"warning: {letter}, {wording.border_warning(own)} (problem.neighbours)" for letter, own in near.items() if own
    ]
    named = [(offer.letter, offer.plan) for offer in decision.offers]
    lines += _broken_lines(instance, named + [(each.name, each.plan) for each in decision.verdicts[:_MOST_VERDICTS]])
    lines += caveats + ([wording.stability(advice.stability)] if advice.stability else [])
    lines += _verdict_lines(decision, wording)
    return [*lines, f"files: {run.folder} (open {run.folder / 'report.html'})"]


def _instance_line(instance: Instance) -> str:
    served = int(instance.cities.served.sum())
    cities = count(served, "town") if instance.crs else count(served, "city", "cities")
    if served < len(instance.cities):
        cities += f" and {count(len(instance.cities) - served, 'neighbour')}"
    line = f"{instance.name}: {cities}, {count(len(instance.protected), 'protected zone')}, norm {instance.norm}"
    if instance.population:
        line += f", objections from {count(len(instance.population), 'cell')}"
    if instance.curve:
        line += f", {instance.curve.kind} curve"
    if instance.sites:
        by = (
            "; transport by the matrix,"
            if instance.sites.matrix is not None
            else "; transport by road," * bool(instance.roads)
        )
        line += f"{by or ';'} {count(len(instance.sites), 'listed site')}"
    elif instance.roads and (sites := instance.site_space.finite_sites) is not None:
        line += f"; transport by road, to {count(len(sites), 'site')}"
    if instance.shares_demand:
        line += f"; {count(instance.facilities, 'facility', 'facilities')} to place"
    return line + (f" beside {len(instance.existing):,} existing" if instance.existing else "")


def _landmark_lines(instance: Instance, front: Front, wording: Wording) -> list[str]:
    front, needs_all, landmarks = landmarks_of(instance, front)
    plans = {reasons_text(why): plan_of(instance, front.plans[index]) for index, why in landmarks.items()}
    knees = [reasons_text(why) for why in landmarks.values() if Reason.KNEE in why]
    rows = [
        [
            reason,
            wording.places(plan) if wording.several or instance.sites else wording.position(*plan.sites[0]),
            *_values(plan, wording),
        ]
        for reason, plan in plans.items()
    ]
    lines = _with_facilities([["", wording.noun, *_value_headings(wording)], *rows], plans, knees, wording)
    if not needs_all.all():
        lines.append(wording.fewer_would_do(next(iter(plans.values())), any_useful=bool(needs_all.any())))
    return lines + _broken_lines(instance, list(plans.items()))


def _broken_lines(instance: Instance, plans: list[tuple[str, Plan]]) -> list[str]:
    return [f"warning: {title} {broken}" for title, plan in plans if (broken := rules_broken(instance, plan))]


def _shortlist_lines(decision: Decision, reference: Reference, wording: Wording) -> list[str]:
    titled = {f"{offer.letter} {reasons_text(offer.reasons)}": offer for offer in decision.offers}
    plans = {title: offer.plan for title, offer in titled.items()}
    knees = [title for title, offer in titled.items() if offer.is_knee]
    heading = f"shortlist, from the {reference.label}{wording.covers}:"
    if not plans:
        plans, heading = {"cheapest": decision.cheapest}, f"no shortlist; the cheapest of the {reference.label} is:"
    rows = [
        [
            title,
            wording.places(plan),
            *_values(plan, wording),
            "" if plan is decision.cheapest else wording.against(plan, decision.cheapest),
        ]
        for title, plan in plans.items()
    ]
    header = ["", wording.noun, *_value_headings(wording), "against A" if decision.offers else ""]
    lines = [heading, *_with_facilities([header, *rows], plans, knees, wording)]
    if decision.has_spare:
        lines.append(wording.fewer_would_do(decision.cheapest, any_useful=bool(decision.offers)))
    if not decision.caps_met:
        what = "plan that needs all its facilities" if decision.has_spare else wording.noun
        lines.append(f"warning: no {what} is within the caps")
    return lines


def _value_headings(wording: Wording) -> list[str]:
    return (
        [wording.cost_name, "repulsion"]
        + ["of which"] * wording.is_money
        + ([] if wording.today is None else ["against today"])
    )


def _values(plan: Plan, wording: Wording) -> list[str]:
    cells = [wording.transport(plan.transport), wording.repulsion(plan.repulsion)]
    return (
        cells
        + [wording.cost_parts(plan)] * wording.is_money
        + ([] if wording.today is None else [wording.saving(plan)])
    )


def _with_facilities(rows: list[list[str]], plans: dict[str, Plan], knees: list[str], wording: Wording) -> list[str]:
    """A table of the plans, and under it one of their facilities: of many, only those of the knee or the first."""
    lines = table(rows, right=(2, 3))
    if all(len(plan.facilities) == 1 for plan in plans.values()) and not wording.has_capacities:
        return lines
    if sum(len(plan.shown) for plan in plans.values()) > _MOST_FACILITY_LINES:
        title = [*knees, *plans][0]
        plans = {title: plans[title]}
    rows = [["", "facility", "where", "serves", wording.share_heading, "repulsion", ""]]
    for title, plan in plans.items():
        rows += [["" if place else title, *wording.facility_cells(each)] for place, each in enumerate(plan.shown)]
    return [*lines, "", *table(rows, right=(3, 4, 5))]


def _verdict_lines(decision: Decision, wording: Wording) -> list[str]:
    lines = []
    for verdict in decision.verdicts[:_MOST_VERDICTS]:
        plan = verdict.plan
        values = (
            f"{wording.cost_name} {wording.transport(plan.transport)}, repulsion {wording.repulsion(plan.repulsion)}"
        )
        if wording.today is not None:
            values += f"; {wording.saving(plan)} against today"
        elif wording.several and len(plan.sites) == 1:
            values += "; as the only facility"
        lines += [f"{verdict.name}: {wording.permission(verdict)}; {values}", f"  {wording.comparison(verdict)}"]
        lines += [
            f"  site {each.label} is on the same spot as {each.same_spot_as}" for each in plan.new if each.same_spot_as
        ]
    if len(decision.verdicts) > _MOST_VERDICTS:
        lines.append(f"and {len(decision.verdicts) - _MOST_VERDICTS:,} more in candidates.csv")
    return lines
