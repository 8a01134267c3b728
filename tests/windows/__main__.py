"""Run the README's and the tutorials' commands on Windows's Python under Wine, in a folder with an accent and a space.

The argument is the folder that set_up.sh has filled.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.examples import TUTORIALS, commands_in, lines_lacking, steps_of
from tests.support import ROOT, environment
from tests.test_docs import planners_files

HOME = Path(sys.argv[1]).absolute()
# Every kind of file is read. The extract counts as large, so it also goes through the cache.
_READERS = """
import os, platformdirs, semirep
from semirep.inputs.osm import cut_outs

platformdirs.user_cache_dir = lambda name: os.path.abspath("Łucja Núñez/" + name)
sizes = []
for cut_outs._LARGE_BYTES in (10**9, 0):
    instance = semirep.read_places(osm="liechtenstein.osm.pbf", area="Liechtenstein", heights="liechtenstein.tif")
    sizes.append(len(instance.cities))
assert sizes[0] == sizes[1] > 0
given = {"protected": ["protected.geojson", {"path": "rivers.gpkg", "setback_km": 1}], "population": "grid.tif"}
semirep.write_suitability(semirep.read_places("towns.csv", "region.geojson", **given), "land.tif")
"""


def on_windows(path):
    return "Z:" + str(path).replace("/", "\\")


def python(folder, *arguments):
    """Return what Windows's Python printed. End the test if it fails."""
    settings = {
        "WINEPREFIX": str(HOME / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "ucrtbase=n,b",
        "WINEPATH": ";".join(on_windows(HOME / "python" / part) for part in ("", "Library/bin")),
        "PYTHONPATH": on_windows(ROOT),
        "PYTHONIOENCODING": "utf-8",
        "LC_ALL": "C.UTF-8",
    }
    print("python", *(each.splitlines()[-1] for each in arguments), flush=True)
    command = ["/usr/lib/wine/wine64", HOME / "python" / "python.exe", *arguments]
    # Under Wine, Python cannot start unless its streams are pipes or a terminal.
    streams = {"input": "", "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(
        command, cwd=folder, env=environment(**settings), encoding="utf-8", errors="replace", check=False, **streams
    )
    if done.returncode:
        sys.exit(f"{done.stdout}\nIt ended with status {done.returncode}.")
    return done.stdout


def follow(page, folder):
    said = ""
    for language, text in steps_of(page, folder):
        if language == "python":
            said = python(folder, "-c", text)
        elif language == "text" and (lacking := lines_lacking(text, said)):
            sys.exit(f"{said}\n{page.name} shows these lines, which were not printed:\n" + "\n".join(lacking))
        for words in commands_in(text) if language == "sh" else ():
            if words[:3] == ["python", "-m", "semirep"] and "task=ui" not in words:
                said = python(folder, *words[1:])


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch, "Cádiz 2026")
    folder.mkdir()
    planners_files(folder)
    python(folder, "-c", _READERS)
    assert list(folder.glob("Łucja Núñez/semirep/extracts/*.osm.pbf"))
    for page in TUTORIALS:
        shutil.rmtree(folder)
        folder.mkdir()
        follow(page, folder)
print("Everything ran, and printed what the pages show.")
