"""MLflow's interface, served on loopback by a process of its own."""

import http.client
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress

from semirep.errors import SemirepError
from semirep.outputs.tracking.tracker import Tracker

# The interface has no login, so only this machine may reach it.
HOST = "127.0.0.1"
# This is MLflow's own default port.
_DEFAULT_PORT = 5000


def serve(tracker: Tracker, port: int, when_ready: Callable[[], None]) -> None:
    """Run MLflow's server until it or this process is told to stop. Call `when_ready` once the server responds."""
    command, environment = tracker.server_command(port)
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        server = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
        earlier_handler = signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        try:
            while server.poll() is None and not _is_healthy(port):
                time.sleep(0.2)
            if server.poll() is None:
                when_ready()
            if server.wait() > 0:
                output.seek(0)
                last_line = output.read().strip().rpartition("\n")[2]
                raise SemirepError(f"MLflow's server stopped: {last_line}")
        finally:
            server.terminate()
            signal.signal(signal.SIGTERM, earlier_handler)


def free_port(wanted: int | None) -> int:
    for port in (wanted,) if wanted else (_DEFAULT_PORT, 0):
        with suppress(OSError), socket.create_server((HOST, port)) as probe:
            return int(probe.getsockname()[1])
    raise SemirepError(f"port {wanted} is in use or not allowed: choose another task.port")


def _is_healthy(port: int) -> bool:
    with (
        suppress(OSError, http.client.HTTPException),
        closing(http.client.HTTPConnection(HOST, port, timeout=2)) as link,
    ):
        link.request("GET", "/health")
        return link.getresponse().status == 200
    return False
