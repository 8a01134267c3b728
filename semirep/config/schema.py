"""The type of every key. The files in `conf/` name their schema, and explain each key."""

import functools
from dataclasses import dataclass, field, fields
from typing import Any

from hydra.core.config_store import ConfigStore

from semirep.analysis.decision.settings import ShortlistSettings, StabilitySettings
from semirep.inputs.places.settings import CandidateTable, PlacesSettings, PlanarSettings


@dataclass
class Task:
    name: str


@dataclass
class Compare(Task):
    pdf: bool
    names: list[str] = field(default_factory=list)


@dataclass
class Ui(Task):
    port: int | None


@dataclass
class Calibrate(Task):
    survey: str | None
    by_town: bool
    roads: str | None
    columns: dict[str, str]
    sheet: str | None
    encoding: str | None
    thousands: str | None


@dataclass
class Problem:
    kind: str
    name: str | None
    # This key has a default here too, because users' copies of the YAML files may lack it.
    facilities: int | float | None = field(default=None, kw_only=True)


@dataclass
class RandomProblem(Problem):
    cities: int | float  # Hydra refuses 1e5 for an int, so floats are allowed here and checked later.
    seed: int


@dataclass
class FileProblem(Problem):
    path: str


@dataclass
class Places(PlacesSettings):
    kind: str = "places"


@dataclass
class Points(PlanarSettings):
    kind: str = "points"


@dataclass
class Norm:
    kind: str


@dataclass
class L2b(Norm):
    b1: float
    b2: float


@dataclass
class Lp(Norm):
    k: float
    p: float


@dataclass
class Target:
    _target_: str


@dataclass
class Population(Target):
    population_size: int


@dataclass
class Spea2(Population):
    archive_size: int
    k: int | None
    normalise: bool


@dataclass
class Abyss(Population):
    refset1_size: int
    refset2_size: int
    archive_size: int
    subranges: int
    improvement_rounds: int
    restart_after: int | None


@dataclass
class Baseline(Target):
    points: int | None


@dataclass
class Exact(Baseline):
    epsilon: float
    required_epsilon: float | None


@dataclass
class Imported(Target):
    path: str
    name: str | None
    evaluations: int | None


@dataclass
class Moead(Population):
    neighborhood_size: int
    delta: float


@dataclass
class Smpso(Target):
    swarm_size: int
    leader_size: int


@dataclass
class Operator(Target):
    probability: float


@dataclass
class IndexedOperator(Operator):
    distribution_index: float


@dataclass
class Mutation(Target):
    probability: float | None


@dataclass
class IndexedMutation(Mutation):
    distribution_index: float


@dataclass
class Multiparent(Operator):
    nparents: int
    noffspring: int


@dataclass
class Differential(Target):
    crossover_rate: float
    step_size: float


@dataclass
class Tournament(Target):
    size: int
    by: str


@dataclass
class Budget:
    evaluations: int | float | None
    seconds: float | None


@dataclass
class Tracking:
    enabled: bool
    uri: str | None


@dataclass
class Config:
    name: str
    engine: str
    seed: int
    repeats: int
    start: str | None
    resume: bool
    reference: str
    constraints: dict[str, Any]
    report: bool | None
    shortlist: ShortlistSettings = field(default_factory=ShortlistSettings)
    candidates: CandidateTable = field(default_factory=CandidateTable)
    stability: StabilitySettings = field(default_factory=StabilitySettings)
    # Each group's type depends on the option chosen from it.
    task: Any = None
    problem: Any = None
    norm: Any = None
    curve: Any = None
    impact: Any = None
    algorithm: Any = None
    crossover: Any = None
    mutation: Any = None
    selection: Any = None
    budget: Any = None
    tracking: Any = None


GROUPS: dict[str, dict[str, type]] = {
    "task": {"task": Task, "compare": Compare, "ui": Ui, "calibrate": Calibrate},
    "problem": {"random_problem": RandomProblem, "file_problem": FileProblem, "places": Places, "points": Points},
    "norm": {"norm": Norm, "l2b": L2b, "lp": Lp},
    "algorithm": {
        kind.__name__.lower(): kind for kind in (Population, Spea2, Abyss, Exact, Baseline, Moead, Smpso, Imported)
    },
    "crossover": {"sbx": IndexedOperator, "multiparent": Multiparent, "differential": Differential},
    "mutation": {"polynomial": IndexedMutation, "uniform": Mutation},
    "selection": {"tournament": Tournament},
    "budget": {"budget": Budget},
    "tracking": {"tracking": Tracking},
}
KEYS = tuple(each.name for each in fields(Config))


@functools.cache  # Hydra's store outlives a command, so once is enough for a process.
def register_schemas() -> None:
    store = ConfigStore.instance()
    store.store("schema", Config)
    for group, schemas in GROUPS.items():
        for name, schema in schemas.items():
            store.store(f"schema_{name}", schema, package=group)
