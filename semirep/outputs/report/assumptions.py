"""What the report says that its figures rest on."""

from semirep.jit import Floats
from semirep.model.instance import Instance
from semirep.model.norms import Norm
from semirep.outputs.text.proof_words import ends_in_short, how_to_prove_more, proof_in_short
from semirep.outputs.text.wording import Wording
from semirep.plural import count
from semirep.solvers.reference import Reference


def assumptions(instance: Instance, wording: Wording) -> list[str]:
    cities = instance.cities

    def span(values: Floats) -> str:
        low, high = wording.distance(values.min()), wording.distance(values.max())
        return low if low == high else f"{low} to {high}, by town"

    served = cities.served
    people = float(cities.weight[served].sum())
    weight = count(people, "person", "people") if instance.crs else f"a weight of {people:.6g}"
    lines = [
        f"{count(served.sum(), 'town')} with {weight}. {wording.first.assumption}",
        wording.second.objective.assumption,
        "No site lies outside the region"
        + f", or within {span(cities.radius)} of a town's centre" * bool(cities.radius.any())
        + f", or on forbidden land ({count(len(instance.protected), 'zone')})" * bool(instance.protected)
        + ".",
        ("Straight distances are measured" if instance.norm == Norm() else f"Distances follow the norm {instance.norm}")
        + (f" on a flat map (the projection {instance.crs})." if instance.crs else " in the plane."),
    ]
    if instance.site_impact.counts_objections:
        lines += instance.residents.described(int((~served).sum()))
    if (land := instance.context.mapped_land) and land.is_applied:
        rules = ", ".join(rule.broken for rule in land.rules.values() if rule.setback_km is not None)
        if rules:
            lines.append(
                f"By OpenStreetMap, no site lies {rules}. "
                "The default setbacks are examples and not law, and the map may lack some features."
            )
    lines += [
        line
        for part in (instance.travel, instance.access, instance.possible_sites)
        for line in part.described(wording.length)
    ]
    if instance.existing:
        lines.append("The existing facilities stay open.")
    if instance.shares_demand:
        lines.append(
            "A new facility counts as needed if it serves a tenth of what the average facility serves and, unless "
            "there are capacities, shortens that demand's way by a twentieth. It is also needed if the others cannot "
            "serve everybody without it."
        )
    lines.append(
        "The best compromise is the knee of the Pareto front: "
        f"past it, each further drop in {wording.second.noun} costs much more. "
        f"It has the least sum of {wording.first.name} and {wording.second.name}, "
        "once each is scaled to its range on the front."
    )
    if instance.crs and instance.site_impact.counts_objections:
        lines.append("Differences of less than one person do not count in the shortlist.")
    if instance.constraints:
        lines.append(f"Analytic constraints apply too, and are not drawn: {', '.join(instance.constraints)}.")
    return lines


def left_out(instance: Instance, wording: Wording) -> str:
    """Return the sentence that says what the model does not know."""
    things = [*instance.travel.left_out, *instance.site_impact.left_out, "ownership", *instance.possible_sites.left_out]
    return f"The model leaves out {', '.join(things)}, and any town or rule that it was not given."


def proof_and_advice(reference: Reference, wording: Wording) -> str:
    epsilon, gaps = reference.proved_epsilon, reference.end_gaps
    assert epsilon is not None
    advice = how_to_prove_more(epsilon, is_list=gaps is not None, was_stopped=reference.unfinished)
    return " ".join(filter(None, [proof_in_short(epsilon, wording), ends_in_short(gaps, wording), advice]))


def what_is_proved(instance: Instance, reference: Reference, wording: Wording) -> str:
    noun, stopped = wording.noun, "The search was stopped early. " * reference.unfinished
    if reference.proved_epsilon is None:
        why = "With analytic constraints nothing can be proved" if instance.constraints else "Nothing was proved"
        return f"{stopped}{why}, so the result is uncertified: these {noun}s are the best that were found."
    return (
        f"{stopped}{proof_and_advice(reference, wording)} Exactly: the shortlist is chosen from a Pareto "
        f"front of {count(len(reference.front), noun)}. For every allowed {noun}{wording.covers}, that front holds one "
        f"that is at most ε worse in {wording.first.name} and at most ε worse in {wording.second.name}, where ε is a "
        "share of the difference between the front's two ends. "
        "The proof is about the model and the data, which the sections below describe."
    )
