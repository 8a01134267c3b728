"""A local search for a few sites that together reach every town.

A town that stays out of reach gains weight at each step, which drives the search on from a local optimum (Gao, Yao,
Weise and Li, European Journal of Operational Research 246(3), 2015).
"""

import numpy as np

from semirep.jit import Flags, Floats, Ints

_MOST_STEPS = 20_000
# Each step reads every pair of a town and a site in its reach. All steps together read at most this many.
_MOST_READS = 5e8


def best_cover(reach: Flags, facilities: int, patience: float = 1.0) -> Ints:
    """Return the plan that left out the fewest towns. `reach` has a row for each town, and a column for each site.

    `patience` is the share of the usual number of steps to make.
    """
    from scipy.sparse import csr_array

    rng, by_site = np.random.default_rng(0), csr_array(reach.T, dtype=float)
    weights, times_reached = np.ones(len(reach)), np.zeros(len(reach), np.int64)
    # Of sites that are equally good, the one that has waited longest for a change is taken.
    changed_at = rng.uniform(-1, 0, size=len(reach.T))
    plan: list[int] = []

    def best_of(sites: Ints, scores: Floats) -> int:
        return int(sites[np.lexsort((changed_at[sites], -scores[sites]))[0]])

    while len(plan) < facilities:
        plan.append(best_of(np.setdiff1d(np.arange(reach.shape[1]), plan), by_site @ (times_reached == 0)))
        times_reached += reach[:, plan[-1]]
    best, fewest = list(plan), int((times_reached == 0).sum())
    for step in range(int(patience * min(_MOST_STEPS, _MOST_READS / (by_site.nnz + 1)))):
        if not fewest:
            break
        town = rng.choice(np.flatnonzero(times_reached == 0))
        entering = best_of(np.flatnonzero(reach[town]), by_site @ (weights * (times_reached == 0)))
        times_reached += reach[:, entering]
        newest = plan[-1:] * (facilities > 1)  # It stays, or the last step could be undone at once.
        leaving = best_of(
            np.array([site for site in plan if site not in newest]), -(by_site @ (weights * (times_reached == 1)))
        )
        times_reached -= reach[:, leaving]
        plan = [*(site for site in plan if site != leaving), entering]
        changed_at[[entering, leaving]] = step
        weights += (is_left_out := times_reached == 0)
        if is_left_out.sum() < fewest:
            best, fewest = list(plan), int(is_left_out.sum())
    return np.array(best)
