defaults:
  - default

app_name: semirep
template: |
  semirep finds the sites that best trade transport cost against public repulsion.

  Examples:
    python -m semirep algorithm=abyss problem.cities=200
    python -m semirep problem=murcia algorithm=exact
    python -m semirep problem=places problem.towns=towns.csv problem.region=region.geojson
    python -m semirep algorithm=spea2 algorithm.k=1 mutation.probability=0.2 budget.evaluations=5000
    python -m semirep -m name=mine algorithm=nsga2,spea2,abyss problem.seed=1,2,3 repeats=30 engine=compiled
    python -m semirep task=compare name=mine
    python -m semirep task=ui

  Choose from a group with GROUP=OPTION:

  $APP_CONFIG_GROUPS
  Set a key with KEY=VALUE; with -m, commas sweep it. The keys for your choices:

  $CONFIG
  --config-dir DIR adds your own options to the groups; --hydra-help lists Hydra's flags.
