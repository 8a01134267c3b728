"""Reading a large workbook, and the report on the largest real region."""

import shutil
import statistics
import tempfile
import timeit
from pathlib import Path

from playwright.sync_api import sync_playwright
from python_calamine import CalamineWorkbook

from semirep.inputs.files.source import Source
from semirep.inputs.places.towns import read_towns
from semirep.inputs.tables.table import Hints
from tests.benchmarks.timing import SHARED, cost, place, verdict
from tests.support import QUIET_CHROMIUM

# From a pointer event on a site to the next painted frame, once Plotly's own 50 ms between hovers have passed.
_POINT = """async () => {
  const times = [], sites = document.querySelectorAll("#front .scatterlayer .trace:nth-last-child(2) .point");
  for (let index = 0; index < sites.length; index += 10) {
    await new Promise((done) => setTimeout(done, 80));
    const box = sites[index].getBoundingClientRect(), start = performance.now();
    const place = { clientX: box.x + box.width / 2, clientY: box.y + box.height / 2, bubbles: true };
    document.querySelector("#front .nsewdrag").dispatchEvent(new MouseEvent("mousemove", place));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    times.push([performance.now() - start, document.getElementById("position").textContent]);
  }
  return times;
}"""


def main():
    path = SHARED / "tables" / "de_AuszugGV2QAktuell.xlsx"

    def library():
        book = CalamineWorkbook.from_path(path)
        return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]

    pairs = [
        [timeit.timeit(read, "gc.enable()", number=1) for read in (library, lambda: read_towns(Source(path), Hints()))]
        for _ in range(9)
    ]
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    print(
        f"German workbook: {ours:.2f} s, calamine alone {theirs:.2f} s, "
        f"{ours / theirs:.1f} ×: {verdict(ours <= 2 * theirs)}"
    )

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        cost(folder)
        print(f"Occitanie, whole job {cost(folder, *place('occitanie'), 'algorithm=exact', 'hydra.run.dir=out')}")
        report = Path(folder, "out", "report.html")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_CHROMIUM).new_page()
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-ready]")
        page.locator("#front").scroll_into_view_if_needed()
        times, shown = zip(*page.evaluate(_POINT), strict=True)
        assert len(set(shown)) > len(shown) / 2
        print(
            f"its report: {report.stat().st_size / 1e6:.1f} MB; "
            f"pointer to frame {statistics.median(times):.0f} ms, at worst {max(times):.0f} ms"
        )
