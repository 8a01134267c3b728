"""The lines that end a job. They should fit one screen, and the warnings come last."""

import textwrap
from typing import NamedTuple

from semirep.analysis.decision.advice import Advice
from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.fairness import fairness_of
from semirep.analysis.decision.gaps import Gaps
from semirep.analysis.decision.plans import Plan, landmarks_of, plan_of
from semirep.analysis.decision.shortlist import Reason
from semirep.analysis.repeats import median_repeat
from semirep.analysis.study.labels import algorithm_name
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.objectives import longest_allowed
from semirep.outputs.records.run_folder import Run
from semirep.outputs.text.caveats import caveats
from semirep.outputs.text.facilities import facility_cells, fewer_would_do, share_heading, split_existing, summed_cells
from semirep.outputs.text.fallbacks import fallback_cells, fallback_header, lack_of_fallbacks
from semirep.outputs.text.lorries import on_the_way
from semirep.outputs.text.proof_words import ends_in_short, how_to_prove_more, proof_in_short
from semirep.outputs.text.reasons import reasons_text
from semirep.outputs.text.recommendation import doubt_in_short, recommendation, who_bears_it
from semirep.outputs.text.terminal import table
from semirep.outputs.text.verdicts import comparison, permission
from semirep.outputs.text.wording import Wording
from semirep.plural import count
from semirep.solvers.reference import Reference, is_certified

_MOST_VERDICTS = 10
_MOST_FALLBACKS = 6
_MOST_NEW_FACILITIES = 10
# More existing facilities than this are summed up in one row.
_MOST_EXISTING = 3
_WIDTH = 118


def summary_lines(run: Run, instance: Instance, reference: Reference, advice: Advice | None) -> list[str]:
    front, wording = median_repeat(run.repeats).front, Wording.of(instance)
    lines = [
        _instance_line(instance),
        *_search_lines(run, front, reference, wording, has_shortlist=advice is not None),
        "",
    ]
    if wording.today is not None:
        lines.append(
            f"Today, with the existing facilities alone, {wording.first.name} is {wording.transport(wording.today)}."
        )
    if advice is None:
        own_lines, named = _landmark_lines(instance, front, wording)
        lines += [*own_lines, f"files: {run.folder}"]
    else:
        decision = advice.decision
        named = [(offer.letter, offer.plan) for offer in decision.offers]
        named += [(verdict.name, verdict.plan) for verdict in decision.verdicts[:_MOST_VERDICTS]]
        lines += _shortlist_lines(decision, wording)
        lines += _advice_lines(instance, advice, wording) + _verdict_lines(decision, wording)
        lines.append(f"files: {run.folder} (open {run.folder / 'report.html'})")
    gaps = advice.gaps if advice else Gaps.of(instance)
    warnings = caveats(instance, wording, gaps, named, advice.decision if advice else None)
    lines += filter(None, [doubt_in_short(wording)])
    return lines + [f"warning: {warning}" for warning in warnings]


def _instance_line(instance: Instance) -> str:
    served = int(instance.cities.served.sum())
    cities = count(served, "town") if instance.crs else count(served, "city", "cities")
    if served < len(instance.cities):
        cities += f" and {count(len(instance.cities) - served, 'neighbour')}"
    line = f"{instance.name}: {cities}, {count(len(instance.protected), 'protected zone')}, norm {instance.norm}"
    impact, words = instance.site_impact, []
    if impact.counts_objections:
        words = [instance.residents.in_short, f"{instance.curve.kind} curve" if instance.curve else ""]
    line = ", ".join(filter(None, [line, *words, impact.in_short]))
    if sites := instance.possible_sites.in_short(instance.travel):
        line += f"; {sites}"
    if longest := longest_allowed(instance):
        line += f"; no journey over {longest}"
    if instance.shares_demand:
        line += f"; {count(instance.facilities, 'facility', 'facilities')} to place"
    return line + (f" beside {len(instance.existing):,} existing" if instance.existing else "")


def _search_lines(run: Run, front: Front, reference: Reference, wording: Wording, *, has_shortlist: bool) -> list[str]:
    metrics, about = run.metrics, run.description
    effort = f" from {count(metrics['evaluations'], 'evaluation')}" if "evaluations" in metrics else ""
    effort += f" in {metrics['seconds']:.2g} s" if "seconds" in metrics else ""
    effort += f", mean of {len(run.repeats)} repeats" if len(run.repeats) > 1 else ""
    if failed := sum(repeat.has_failed for repeat in run.repeats):
        effort += f", of which {failed} found no feasible {wording.noun}"
    lines = [
        f"{algorithm_name(about.settings)}: a Pareto front of {count(len(front), wording.noun)}{effort}",
        f"quality: GD {metrics['gd']:.2e}, spread Δ {metrics['spread']:.3f}, HV {metrics['hv']:.4f}; "
        f"the {reference.label}{wording.covers} has HV {about.reference['hv']:.4f}",
    ]
    lines += _limit_lines(run)
    epsilon, gaps = metrics.get("proved_epsilon"), reference.end_gaps
    if epsilon is not None:
        lines.append(proof_in_short(epsilon, wording))
    elif "algorithm.epsilon" in about.settings:
        lines.append("The search ended before anything was proved.")
    is_its_own = epsilon is not None and epsilon == reference.proved_epsilon
    if has_shortlist and not is_its_own and reference.proved_epsilon and not is_certified(reference.proved_epsilon):
        lines.append(f"The shortlist is from the reference front. {proof_in_short(reference.proved_epsilon, wording)}")
        epsilon = reference.proved_epsilon
    was_stopped = reference.unfinished or ("proved_epsilon" in metrics and not is_its_own)
    advice = how_to_prove_more(epsilon, is_list=gaps is not None, was_stopped=was_stopped)
    return [*lines, *filter(None, [ends_in_short(gaps if is_its_own else None, wording), advice])]


def _limit_lines(run: Run) -> list[str]:
    """If the budget has two limits, say which one ended the median run."""
    measures, settings = median_repeat(run.repeats).measures, run.description.settings
    limits = {name: settings.get(f"budget.{name}") or 0 for name in ("evaluations", "seconds")}
    reached = [name for name, limit in limits.items() if all(limits.values()) and measures[name] >= limit]
    return [f"budget.{name} ended the run: raise it, or lift it with budget.{name}=null" for name in reached[:1]]


def _landmark_lines(instance: Instance, front: Front, wording: Wording) -> tuple[list[str], list[tuple[str, Plan]]]:
    """Return the lines for a job without a report, and the plans that they name."""
    front, needs_all, landmarks = landmarks_of(instance, front)
    plans = {reasons_text(why, wording): plan_of(instance, front.plans[index]) for index, why in landmarks.items()}
    best = next((reasons_text(why, wording) for why in landmarks.values() if Reason.KNEE in why), next(iter(plans)))
    rows = [["", wording.noun, *_values(plans[best], wording).headings]]
    for reason, plan in plans.items():
        rows.append([reason, wording.places(plan, as_coordinates=True), *_values(plan, wording).texts])
    lines = table(rows, right=(2, 3)) + _facility_lines(f"the {best}", plans[best], wording)
    if not needs_all.all():
        lines.append(fewer_would_do(next(iter(plans.values())), wording, any_useful=bool(needs_all.any())))
    return lines, list(plans.items())


def _shortlist_lines(decision: Decision, wording: Wording) -> list[str]:
    plans = {f"{offer.letter} {reasons_text(offer.reasons, wording)}": offer.plan for offer in decision.offers}
    heading = "Shortlist:" if plans else f"There is no shortlist. The cheapest {wording.noun} is:"
    rows = [["", wording.noun, *_values(decision.cheapest, wording).headings, "against A" if plans else ""]]
    for title, plan in (plans or {"cheapest": decision.cheapest}).items():
        extra = "" if plan is decision.cheapest else wording.extra_transport(plan, decision.cheapest)
        rows.append(
            [title, textwrap.shorten(wording.places(plan), 60, placeholder=" …"), *_values(plan, wording).texts, extra]
        )
    return [heading, *table(rows, right=(2, 3, len(rows[0]) - 1))]


def _advice_lines(instance: Instance, advice: Advice, wording: Wording) -> list[str]:
    best, sentences = advice.decision.best, recommendation(advice, wording)
    if best is None:
        return [*_facility_lines(f"the cheapest {wording.noun}", advice.decision.cheapest, wording), *sentences]
    paragraphs = [" ".join(sentences), who_bears_it(best.plan, fairness_of(instance, best.plan), wording)]
    paragraphs.append(on_the_way(best.haulage, f"{wording.noun} {best.letter}"))
    wrapped = [line for each in paragraphs for line in textwrap.wrap(each, _WIDTH, break_on_hyphens=False)]
    return [
        *_facility_lines(f"{wording.noun} {best.letter}", best.plan, wording),
        "",
        *wrapped,
        *_fallback_lines(advice, best.letter, wording),
    ]


def _fallback_lines(advice: Advice, letter: str, wording: Wording) -> list[str]:
    """If there are many, only the best of each site is shown."""
    shown, lines = advice.fallbacks, []
    if len(shown) > _MOST_FALLBACKS:
        shown = [each for each in shown if each.rank == 1][:_MOST_FALLBACKS]
    if shown:
        which = f"a site of plan {letter}" if wording.several else f"site {letter}"
        more = f" ({len(advice.fallbacks) - len(shown)} more are in fallbacks.csv)" * (
            len(shown) < len(advice.fallbacks)
        )
        rows = [fallback_header(letter, wording), *(fallback_cells(each, advice, wording) for each in shown)]
        lines = ["", f"If {which} falls through{more}:", *table(rows, right=(2, 3, 4))]
        lines += ["The values are those of the whole plan. 2-F1 is the best fallback for site 2."] * wording.several
    return lines + textwrap.wrap(lack_of_fallbacks(advice, wording), _WIDTH)


class _Cells(NamedTuple):
    headings: tuple[str, ...]
    texts: tuple[str, ...]


def _values(plan: Plan, wording: Wording) -> _Cells:
    """Return a plan's cells under their headings, without those that are empty for every plan of this instance."""
    cells = [
        (wording.first.name, wording.transport(plan.transport)),
        (wording.second.name, wording.second.value(plan.repulsion)),
        ("parts of the cost", wording.cost_parts(plan)),
        ("against today", wording.saving(plan)),
    ]
    headings, texts = zip(*((heading, cell) for heading, cell in cells if cell), strict=True)
    return _Cells(headings, texts)


def _facility_lines(title: str, plan: Plan, wording: Wording) -> list[str]:
    """Return a table of one plan's new facilities. Many existing ones are summed up in a row."""
    if len(plan.facilities) == 1 and plan.new[0].capacity is None:
        return []
    existing, summed = split_existing(plan, _MOST_EXISTING, wording)
    rows = [["facility", "where", "serves", share_heading(wording), wording.second.name, ""]]
    rows += [facility_cells(each, wording) for each in plan.new[:_MOST_NEW_FACILITIES]]
    if others := plan.new[_MOST_NEW_FACILITIES:]:
        rows.append(summed_cells(f"{len(others)} more", others, wording))
    rows += [facility_cells(each, wording) for each in existing] + summed
    return ["", f"With {title}, the facilities are:", *table(rows, right=(2, 3, 4))]


def _verdict_lines(decision: Decision, wording: Wording) -> list[str]:
    lines = ["", "Your proposals:"] if decision.verdicts else []
    for verdict in decision.verdicts[:_MOST_VERDICTS]:
        plan = verdict.plan
        values = f"{wording.first.name} {wording.transport(plan.transport)}, "
        values += f"{wording.second.name} {wording.second.value(plan.repulsion)}"
        if wording.today is not None:
            values += f"; {wording.saving(plan)} against today"
        elif wording.several and len(plan.sites) == 1:
            values += "; as the only facility"
        lines += [f"{verdict.name}: {permission(verdict)}; {values}", f"  {comparison(verdict, wording)}"]
        lines += [
            f"  site {each.label} is on the same spot as {each.same_spot_as}" for each in plan.new if each.same_spot_as
        ]
    if len(decision.verdicts) > _MOST_VERDICTS:
        lines.append(f"and {len(decision.verdicts) - _MOST_VERDICTS:,} more in candidates.csv")
    return lines
