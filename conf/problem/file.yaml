# An instance file, such as the instance.json of a run folder.
defaults:
  - /schema_file_problem
  - _self_

kind: file
name: null # what tables call it; null keeps the file's
path: ??? # required
