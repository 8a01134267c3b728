# @package _global_
# Plans that another tool found. They are evaluated again, and kept as an ordinary run.
defaults:
  - /schema_imported
  - _self_
  - override /budget: unlimited

algorithm:
  _target_: semirep.solvers.imported.ImportedPlans
  path: ??? # required: one file for each repeat, as in results/VAR.*; jMetal's VAR files, or tables like front.csv
  name: null # what a comparison calls the tool; null is "import"
  evaluations: null # how many the tool made in each repeat; null leaves that column empty
