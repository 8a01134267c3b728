"""Notice a subclass of `Instance` whose own `evaluate` the solvers cannot follow."""

import numpy as np

from semirep.model.front import Front
from semirep.model.instance import Instance

_PLANS_CHECKED = 20
_WARNING = (
    "{name}.evaluate gives other values than semirep's own, but the solvers do not call it, so this front is for "
    "semirep's transport and repulsion. To change the second objective, give the instance a function as its impact"
)


def doubts_on_a_subclass(instance: Instance, front: Front) -> tuple[str, ...]:
    """Return a warning if the instance's class has its own `evaluate`, and that disagrees with ours on the front."""
    if type(instance).evaluate is Instance.evaluate:
        return ()
    plans = front.thinned(_PLANS_CHECKED).sites
    try:
        agrees = np.allclose(instance.evaluate(plans), Instance.evaluate(instance, plans), rtol=1e-6, atol=0)
    except Exception:  # It may take other arguments or return another shape, which is a disagreement too.
        agrees = False
    return () if agrees else (_WARNING.format(name=type(instance).__name__),)
