# An instance file, such as the instance.json of a run folder.
defaults:
  - /schema_file_problem
  - _self_

kind: file
name: null # what tables call it; null keeps the file's
facilities: null # how many to place, up to 50; null is the file's
path: ??? # required
