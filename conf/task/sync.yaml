# Log to MLflow every complete folder under runs/ that it lacks, and repair the local store.
defaults:
  - /schema_task
  - _self_

name: sync
