"""No task: only the address of the sweep's callback that users' copies of `config.yaml` hold."""

from semirep.runner.command import SweepCallback

__all__ = ["SweepCallback"]
