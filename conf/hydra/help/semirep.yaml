defaults:
  - default

app_name: semirep
template: |
  semirep finds where to put a facility that people need but do not want nearby, such as a landfill.
  It computes the Pareto front: the sites where you cannot lower transport cost without raising opposition.

  Examples:
    python -m semirep algorithm=abyss problem.cities=200
    python -m semirep problem=murcia algorithm=exact
    python -m semirep problem=places problem.towns=towns.csv problem.region=region.geojson
    python -m semirep algorithm=spea2 algorithm.k=1 mutation.probability=0.2 budget.evaluations=5000
    python -m semirep -m name=mine algorithm=nsga2,spea2,abyss problem.seed=1,2,3 repeats=30 engine=compiled
    python -m semirep task=compare name=mine
    python -m semirep task=ui

  Choose from a group with GROUP=OPTION:

  ${semirep.options:}

  Set a key with KEY=VALUE; with -m, commas sweep it. The keys for your choices:

  $CONFIG
  --config-dir DIR adds your own options to the groups; --hydra-help lists Hydra's flags.
