import socket
from contextlib import suppress

import pytest

from tests.support import cli, complete_folders, free_port, load, started, wait_for


def closed(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return False
    return True


@pytest.mark.slow
def test_the_runs_table_shows_who_won(tmp_path, page):
    cli(tmp_path, "-m", "algorithm=random,nsga2,grid", "budget.evaluations=3000")
    best = max(complete_folders(tmp_path), key=lambda folder: load(folder / "metrics.json")["hv"])
    with started(tmp_path, "task=ui", f"task.port={(port := free_port())}") as server:
        address = server.stdout.readline().split()[-1]
        assert address.startswith(f"http://127.0.0.1:{port}/")
        page.goto(address)
        top = page.locator(".ag-row[row-index='0']", has_text=f"{load(best / 'metrics.json')['hv']:.7f}"[:-1])
        assert load(best / "run.json")["settings"]["algorithm"] in top.text_content()
        page.goto(f"{address}&compareRunsMode=CHART")
        charts = page.locator("[data-testid='experiment-view-compare-runs-card']")
        charts.first.wait_for()
        assert charts.locator("h4").all_text_contents()[:5] == [
            "front_scaled",
            "hv_history",
            "gd_millionths",
            "spread",
            "hv_percent",
        ]
        charts.first.locator(".scatterlayer .trace").nth(2).wait_for(state="attached")  # a line for each run
        charts.nth(2).scroll_into_view_if_needed()
        charts.nth(2).locator(".bartext").first.wait_for(state="attached")
        assert "0.00" not in charts.nth(2).locator(".bartext").all_text_contents()
        assert "in use" in cli(tmp_path, "task=ui", f"task.port={port}", code=1).stderr
        server.terminate()
        wait_for(lambda: closed(port))
