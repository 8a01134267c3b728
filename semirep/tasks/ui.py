"""Serve MLflow's interface on loopback, and print the address of the runs table."""

from semirep.config.tasks import UiConfig
from semirep.outputs.reporter import Reporter
from semirep.outputs.text.terminal import say
from semirep.outputs.tracking.server import HOST, free_port, serve
from semirep.outputs.tracking.tracker import Tracker


def ui(config: UiConfig, reporter: Reporter) -> None:
    tracker = Tracker(config.tracking_uri)
    if tracker.is_server:
        say(f"Your tracking server has its own interface: {tracker.address}{tracker.runs_table(config.name)}")
        return
    port = free_port(config.port)
    address = f"http://{HOST}:{port}{tracker.runs_table(config.name)}"
    reporter.kept = "The interface is closed."
    lines = [
        f"The runs, with the best hypervolume first: {address}",
        "The chart tab draws their fronts over each other. Ctrl-C stops the server.",
    ]
    serve(tracker, port, when_ready=lambda: say(*lines))
