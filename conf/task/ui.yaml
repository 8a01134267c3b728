# Serve MLflow's interface on this machine alone.
defaults:
  - /schema_ui
  - _self_

name: ui
port: null # null takes 5000, or any free port if that is in use
