"""Serve MLflow's interface on loopback, and print the address of the runs table."""

import http.client
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from typing import Any

from semirep.errors import SemirepError, check_number
from semirep.outputs.console import say
from semirep.outputs.tracking import Tracker
from semirep.tasks import interruption
from semirep.tasks.audience import Audience

_HOST, _USUAL_PORT = "127.0.0.1", 5000


def run(config: dict[str, Any], audience: Audience) -> None:
    if not config["tracking"]["enabled"]:
        raise SemirepError("task=ui shows MLflow, so it cannot go with tracking=none")
    tracker = Tracker(config["tracking"]["uri"])
    if tracker.is_server:
        say(f"Your tracking server has its own interface: {tracker.address}{tracker.runs_table(config['name'])}")
        return
    port = _free_port(config["task"]["port"])
    page = tracker.runs_table(config["name"])
    interruption.kept("The interface is closed.")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        command, environment = tracker.server_command(port)
        server = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
        try:
            while server.poll() is None and not _answers(port):
                time.sleep(0.2)
            if server.poll() is None:
                say(f"The runs, best HV first: http://{_HOST}:{port}{page}", "Ctrl-C stops the server.")
            if server.wait() > 0:
                output.seek(0)
                raise SemirepError(f"MLflow's server stopped: {(output.read().strip().splitlines() or [''])[-1]}")
        finally:
            server.terminate()


def _free_port(wanted: int | None) -> int:
    if wanted is not None:
        check_number("task.port", wanted, 1, 65535, whole=True)
    for port in (wanted,) if wanted else (_USUAL_PORT, 0):
        with suppress(OSError), socket.create_server((_HOST, port)) as probe:
            return int(probe.getsockname()[1])
    raise SemirepError(f"port {wanted} is in use or not allowed: choose another task.port")


def _answers(port: int) -> bool:
    with (
        suppress(OSError, http.client.HTTPException),
        closing(http.client.HTTPConnection(_HOST, port, timeout=2)) as link,
    ):
        link.request("GET", "/health")
        return link.getresponse().status == 200
    return False
