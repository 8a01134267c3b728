"""The warning that the rules leave almost no land."""

from semirep.analysis.decision.scarcity import Scarcity
from semirep.model.instance import Instance
from semirep.outputs.text.figures import percent

_MOST_RULES = 6
_BUFFERS = "too near a town"


def scarcity_warning(scarcity: Scarcity, instance: Instance) -> str:
    left = f"about {_km2(scarcity.left)}" if scarcity.left else f"under {_km2(scarcity.resolution)}"
    share = percent(max(scarcity.left, scarcity.resolution) / scarcity.region)
    sentences = [f"Almost no land is left: {left}, which is {share} of the region. So the rules decide the answer."]
    rules = {name or "protected land": area for name, area in scarcity.by_zones.items()}
    rules[_BUFFERS] = scarcity.by_buffers
    ranked = [name for name in sorted(rules, key=lambda name: -rules[name]) if rules[name]]
    if ranked:
        alone = ", ".join(f'{_km2(rules[name])} without "{name}"' for name in ranked[:_MOST_RULES])
        sentences.append(f"By dropping one rule alone, you would gain about {alone}.")
    else:
        sentences.append("Dropping one rule alone would free hardly any land.")
    settings = _settings_of_rules(instance)
    if tunable := [name for name in [*ranked, *settings] if name in settings]:
        key, value = settings[tunable[0]]
        values = ",".join(f"{float(f'{share * value:.3g}'):g}" for share in (1, 0.75, 0.5))
        sentences.append(f"To compare smaller distances, add {key}={values} -m to the end of your command.")
        sentences.append("It then runs one job for each value.")
    return " ".join(sentences)


def _settings_of_rules(instance: Instance) -> dict[str, tuple[str, float]]:
    """Return the key and the value of each rule that has a distance. An instance file has no such keys."""
    context, settings = instance.context, {}
    if context.mapped_land and context.mapped_land.is_applied:
        rules = context.mapped_land.rules.values()
        settings = {
            each.broken: (f"problem.setbacks_km.{each.key}", each.setback_km) for each in rules if each.setback_km
        }
    return settings | ({_BUFFERS: ("problem.buffer_km", context.buffer_km)} if context.buffer_km else {})


def _km2(area: float) -> str:
    return f"{float(f'{area:.2g}'):,g} km²"
