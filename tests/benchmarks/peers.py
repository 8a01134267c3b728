"""The same problem for pymoo, pygmo and stock Platypus, vectorised in NumPy."""

import json
import random
import sys
import time
from pathlib import Path

import numpy as np

EVALUATIONS = 25_000


class Arrays:
    def __init__(self, path):
        document = json.loads(Path(path).read_text())
        cities, discs = document["cities"], document["cities"] + document["protected"]
        self.scale = np.sqrt([document["norm"]["b1"], document["norm"]["b2"]])
        self.x, self.y = (np.array([(city["x"], city["y"]) for city in cities]) * self.scale).T.copy()
        self.weight, self.alpha, self.beta = (np.array([c[k] for c in cities]) for k in ("weight", "alpha", "beta"))
        self.disc_x, self.disc_y, radius = (np.array([disc[k] for disc in discs]) for k in ("x", "y", "radius"))
        self.disc_square = radius**2
        self.demand = np.array([city.get("demand", city["weight"]) for city in cities])
        existing = (
            np.array([(each["x"], each["y"]) for each in document.get("existing", [])]).reshape(-1, 2) * self.scale
        )
        self.today = np.sqrt(_squares(existing[:, :1], existing[:, 1:], self.x, self.y)).min(axis=0, initial=np.inf)
        self.upper = np.max(document["region"]["coordinates"][0], axis=0)

    def plans(self, plans):
        """The same for rows of several sites."""
        sites, count = plans.reshape(-1, 2), len(plans)
        d = self._distances(sites)
        transport = np.minimum(d.reshape(count, -1, len(self.x)).min(axis=1), self.today) @ self.demand
        return transport, *(each.reshape(count, -1).sum(axis=1) for each in self._of_each_site(sites, d))

    def __call__(self, sites):
        """Transport, repulsion and violation of a whole generation, with few temporaries."""
        d = self._distances(sites)
        return d @ self.weight, *self._of_each_site(sites, d)

    def _distances(self, sites):
        d = _squares(sites[:, :1] * self.scale[0], sites[:, 1:] * self.scale[1], self.x, self.y)
        return np.sqrt(d, out=d)

    def _of_each_site(self, sites, d):
        x, y = sites[:, :1], sites[:, 1:]
        d *= self.beta
        d += self.alpha
        np.exp(d, out=d)
        d += 1
        repulsion = np.reciprocal(d, out=d) @ self.weight
        depth = _squares(x, y, self.disc_x, self.disc_y)
        np.subtract(self.disc_square, depth, out=depth)
        return repulsion, np.maximum(depth, 0, out=depth).sum(axis=1)


def _squares(x, y, xs, ys):
    dx, dy = x - xs, y - ys
    dx *= dx
    dy *= dy
    dx += dy
    return dx


def pymoo_seconds(path, algorithm, seed):
    return pymoo_run(path, algorithm, seed)[0]


def pymoo_run(path, algorithm, seed, facilities=None):
    """Its seconds, and its plans."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.spea2 import SPEA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize

    arrays = Arrays(path)

    class Location(Problem):
        def _evaluate(self, sites, out, *_, **__):
            transport, repulsion, out["G"] = arrays.plans(sites) if facilities else arrays(sites)
            out["F"] = np.column_stack([transport, repulsion])

    upper = np.tile(arrays.upper, facilities or 1)
    kind = {"nsga2": NSGA2, "spea2": SPEA2}[algorithm]
    method = kind(pop_size=100, crossover=SBX(prob=0.9, eta=20), mutation=PM(prob=1.0, prob_var=1 / len(upper), eta=20))
    started = time.perf_counter()
    problem = Location(n_var=len(upper), n_obj=2, n_ieq_constr=1, xl=0, xu=upper)
    found = minimize(problem, method, ("n_eval", EVALUATIONS), seed=seed)
    return time.perf_counter() - started, found.X


class PygmoProblem:
    """pygmo's NSGA-II takes no constraints, so a violation is a penalty on both objectives."""

    def __init__(self, path):
        self.arrays = Arrays(path)

    def batch_fitness(self, flat):
        transport, repulsion, violation = self.arrays(flat.reshape(-1, 2))
        penalty = np.where(violation > 0, 1e4 + violation, 0)
        return np.column_stack([transport + penalty, repulsion + penalty]).ravel()

    def fitness(self, site):
        return self.batch_fitness(site)

    def get_bounds(self):
        return [0, 0], [10, 10]

    def get_nobj(self):
        return 2


def pygmo_seconds(path, seed):
    import pygmo

    problem, batches = pygmo.problem(PygmoProblem(path)), pygmo.bfe(pygmo.member_bfe())
    method = pygmo.nsga2(gen=EVALUATIONS // 100 - 1, cr=0.9, eta_c=20, m=0.5, eta_m=20, seed=seed)
    method.set_bfe(batches)
    started = time.perf_counter()
    population = pygmo.algorithm(method).evolve(pygmo.population(problem, 100, b=batches, seed=seed))
    seconds = time.perf_counter() - started
    assert population.problem.get_fevals() == EVALUATIONS
    return seconds


def stock_platypus(path):
    """The bare script that a user would otherwise write."""
    import platypus

    arrays = Arrays(path)

    def function(site):
        transport, repulsion, violation = arrays(np.array([site[:]]))
        return [float(transport[0]), float(repulsion[0])], [float(violation[0])]

    problem = platypus.Problem(2, 2, 1, function)
    problem.types[:] = platypus.Real(0, 10)
    problem.constraints[:] = "<=0"
    random.seed(1)
    platypus.NSGAII(problem, variator=platypus.GAOperator(platypus.SBX(0.9, 20), platypus.PM(0.5, 20))).run(EVALUATIONS)


if __name__ == "__main__":
    stock_platypus(sys.argv[1])
