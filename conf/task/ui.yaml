# Open MLflow's web interface, which only this machine can reach.
defaults:
  - /schema_ui
  - _self_

name: ui
port: null # null takes 5000, or any free port if that is in use
