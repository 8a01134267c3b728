"""The type of every key. Defaults and comments stand in `conf/`, whose files name their schema."""

from dataclasses import dataclass, field, fields
from typing import Any

from hydra.core.config_store import ConfigStore

USUAL_SCALES = (0.25, 0.5, 2.0)


@dataclass
class TableHints:
    sheet: str | None
    encoding: str | None
    thousands: str | None


@dataclass
class Task:
    name: str


@dataclass
class Compare(Task):
    pdf: bool


@dataclass
class Ui(Task):
    port: int | None


@dataclass
class Calibrate(TableHints, Task):
    survey: str | None
    by_town: bool
    roads: str | None
    columns: dict[str, str]


@dataclass
class Problem:
    kind: str
    name: str | None
    # Keys that came after the first release have their defaults here too: users' copies of the YAML files lack them.
    facilities: int | float | None = field(default=None, kw_only=True)


@dataclass
class RandomProblem(Problem):
    cities: int | float  # Hydra refuses 1e5 for an int, so that a count is whole is checked later
    seed: int


@dataclass
class FileProblem(Problem):
    path: str


@dataclass
class Repulsion:
    half_km: float
    fade_km: float
    by_town: list[Any]


@dataclass
class PointColumns:
    name: str | None
    x: str | None
    y: str | None
    lat_lon: str | None = field(default=None, kw_only=True)
    lon_lat: str | None = field(default=None, kw_only=True)


@dataclass
class TownColumns(PointColumns):
    population: str | None
    demand: str | None = field(default=None, kw_only=True)
    radius: str | None
    half_km: str | None
    fade_km: str | None


@dataclass
class CandidateColumns(PointColumns):
    plan: str | None = None


@dataclass
class PointHints:
    sheet: str | None = None
    encoding: str | None = None
    thousands: str | None = None
    crs: str | None = None
    columns: PointColumns = field(default_factory=lambda: PointColumns(None, None, None))
    where: dict[str, Any] = field(default_factory=dict)


@dataclass
class TownHints(PointHints):
    columns: TownColumns = field(default_factory=lambda: TownColumns(*[None] * 7))


@dataclass
class OtherTables:
    neighbours: TownHints = field(default_factory=TownHints)
    locations: PointHints = field(default_factory=PointHints)
    existing: PointHints = field(default_factory=PointHints)


@dataclass
class Places(TableHints, Problem):
    towns: Any
    region: Any
    protected: Any
    locations: Any = field(default=None, kw_only=True)
    join: Any = field(default=None, kw_only=True)
    add_repeats: bool = field(default=False, kw_only=True)
    neighbours: Any = field(default=None, kw_only=True)
    roads: Any = field(default=None, kw_only=True)
    access_km: float = field(default=1.0, kw_only=True)
    spacing_km: float | None = field(default=None, kw_only=True)
    site_hectares: float = field(default=0.0, kw_only=True)
    existing: Any = field(default=None, kw_only=True)
    tables: OtherTables = field(default_factory=OtherTables, kw_only=True)
    credit: str | None
    buffer_km: float
    repulsion: Repulsion
    columns: TownColumns
    where: dict[str, Any]
    crs: str | None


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
class Shortlist:
    sites: int
    max_transport: float | None
    max_repulsion: float | None


@dataclass
class Candidates(TableHints):
    path: str | None
    crs: str | None
    columns: CandidateColumns
    where: dict[str, Any]


@dataclass
class Stability:
    scales: list[float] = field(default_factory=lambda: list(USUAL_SCALES))


@dataclass
class Config:
    name: str
    engine: str
    seed: int
    repeats: int
    resume: bool
    reference: str
    constraints: dict[str, Any]
    report: bool | None
    shortlist: Shortlist
    candidates: Candidates
    stability: Stability = field(default_factory=Stability)
    # Each group's type depends on the option chosen from it.
    task: Any = None
    problem: Any = None
    norm: Any = None
    algorithm: Any = None
    crossover: Any = None
    mutation: Any = None
    selection: Any = None
    budget: Any = None
    tracking: Any = None


GROUPS: dict[str, dict[str, type]] = {
    "task": {"task": Task, "compare": Compare, "ui": Ui, "calibrate": Calibrate},
    "problem": {"random_problem": RandomProblem, "file_problem": FileProblem, "places": Places},
    "norm": {"norm": Norm, "l2b": L2b, "lp": Lp},
    "algorithm": {kind.__name__.lower(): kind for kind in (Population, Spea2, Abyss, Exact, Baseline, Moead, Smpso)},
    "crossover": {"sbx": IndexedOperator, "multiparent": Multiparent, "differential": Differential},
    "mutation": {"polynomial": IndexedMutation, "uniform": Mutation},
    "selection": {"tournament": Tournament},
    "budget": {"budget": Budget},
    "tracking": {"tracking": Tracking},
}
KEYS = tuple(each.name for each in fields(Config))


def register_schemas() -> None:
    store = ConfigStore.instance()
    store.store("schema", Config)
    for group, schemas in GROUPS.items():
        for name, schema in schemas.items():
            store.store(f"schema_{name}", schema, package=group)
