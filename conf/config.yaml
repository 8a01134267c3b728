defaults:
  - schema
  - _self_
  - task: solve
  - problem: random
  - norm: null # the instance's own
  - curve: null # who objects how far; null is the instance's own
  - impact: null # what the second objective measures; null is the instance's own, usually objections
  - budget: standard
  # Each algorithm chooses the operators that it uses, so these come before it.
  - crossover: null
  - mutation: null
  - selection: null
  - algorithm: nsga2
  - tracking: mlflow
  - experiment: none
  - optional experiment/by_algorithm@_global_: ${experiment}_${algorithm}
  - override hydra/help: semirep
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

name: ${semirep.default_name:} # the folder under runs/ and the MLflow experiment: MLFLOW_EXPERIMENT_NAME, or semirep
engine: platypus # or compiled: the same nsga2, spea2 and abyss, many times faster
seed: 1 # of the random numbers; further repeats use seed + 1, seed + 2 and so on
repeats: 1 # how many independent runs this job makes
start: null # a front.csv whose plans are the first population
resume: false # true skips the job if runs/NAME has it already, and otherwise runs only the seeds that are missing there
reference: certified # for task=compare; union measures against the best of all runs instead
constraints: {} # functions g(x, y) <= 0, as in +constraints.river._target_=my_module.river

report: null # write report.html and a shortlist; null writes them for real places, and whenever the keys below are used
shortlist:
  sites: 5 # how many sites or plans to offer, at most
  max_transport: null # also offer the least opposed site that costs no more than this
  max_repulsion: null # also offer the cheapest site with no more repulsion than this
  apart_km: null # how far a fallback lies from the site that it replaces, at least; null is 5 % of the map's diagonal
stability:
  scales: [0.25, 0.5, 2.0] # the report tests the choice with the distances at which people object multiplied by these; [] skips that
candidates:
  path: null # a table or point layer of proposed sites to judge
  crs: null # its coordinate system, if it is projected and does not say so
  columns: { name: null, x: null, y: null, plan: null } # headings, where not the usual ones; plan groups sites
  where: {} # a row filter, as in +candidates.where.STATUS=open
  sheet: null # the sheet, if several hold such a table
  encoding: null # of a text file, if it is misjudged
  thousands: null # point, comma or none: what groups digits in a number such as 1.234

hydra:
  job:
    name: semirep
    chdir: false
  output_subdir: null # a job saves its config itself, once it is known to be sound
  run:
    dir: ${semirep.folder:${task.name},${name}}
  sweep:
    dir: ${semirep.folder:${task.name},${name}}
    subdir: ${hydra.job.num}
  callbacks:
    sweep:
      _target_: semirep.runner.command.SweepCallback
