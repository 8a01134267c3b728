"""The whole command: against a bare script, when interrupted, and when its tracker fails."""

import os
import signal
import socket
import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from tests.benchmarks.timing import cost, verdict
from tests.support import CASES, free_port, started


def main():
    with tempfile.TemporaryDirectory() as folder:
        cost(folder)
        ours, stock = [], []
        for _ in range(3):
            ours.append(cost(folder, "problem=file", f"problem.path={CASES}/r025-1.json"))
            stock.append(
                cost(folder, Path(__file__).with_name("peers.py"), CASES / "r025-1.json", command=[sys.executable])
            )
        warm, bare = (statistics.median(each.seconds for each in runs) for runs in (ours, stock))
        print(f"warm command {warm:.1f} s, stock Platypus {bare:.1f} s: {verdict(warm <= bare)}")

        with started(
            folder, "engine=compiled", "problem.cities=200000", "norm=lp", "algorithm.population_size=10000"
        ) as job:
            time.sleep(25)
            os.killpg(job.pid, signal.SIGINT)
            sent = time.perf_counter()
            job.wait()
        print(f"Ctrl-C inside compiled code: {(waited := time.perf_counter() - sent):.1f} s: {verdict(waited < 2)}")

        print(f"with a server that is down   {cost(folder, f'tracking.uri=http://127.0.0.1:{free_port()}')}")
        with socket.create_server(("127.0.0.1", 0)) as silent:
            print(
                f"with one that never answers  {cost(folder, f'tracking.uri=http://127.0.0.1:{silent.getsockname()[1]}')}"
            )
        with closing(sqlite3.connect(Path(folder, "runs", "mlflow.db"))) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            print(f"with a locked store          {cost(folder)}")
