# Add to MLflow every finished run that it lacks, and repair its local store.
defaults:
  - /schema_task
  - _self_

name: sync
