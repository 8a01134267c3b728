# Log each run to MLflow, as well as writing its folder. The default.
defaults:
  - /schema_tracking
  - _self_

enabled: true # false is the same as tracking=none
uri: null # null takes MLFLOW_TRACKING_URI if that is set, else SQLite at runs/mlflow.db
