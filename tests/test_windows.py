"""What differs on Windows, as far as it can be simulated elsewhere."""

import nturl2path
import shutil
from pathlib import Path, PureWindowsPath
from urllib.parse import urlsplit

import pytest

from semirep.inputs.files.source import Source
from semirep.inputs.maps.layers import read_layer
from semirep.outputs.records import writing
from semirep.outputs.records.comparison_folder import COMPARISON, comparison_folders, replace_folder
from semirep.outputs.tracking.local_store import file_uri
from tests.inputs.files import REGION, write_layer
from tests.jobs import job
from tests.support import SMALL, spawned


def test_a_shapefiles_parts_may_differ_in_case(tmp_path):
    write_layer(tmp_path / "region.shp", [REGION], "EPSG:25830", name=["Á"])
    for part, name in (("shx", "REGION.SHX"), ("dbf", "Region.dbf"), ("prj", "REGION.prj")):
        (tmp_path / f"region.{part}").rename(tmp_path / name)
    shutil.make_archive(tmp_path.parent / "cased", "zip", tmp_path)
    for path in (tmp_path / "region.shp", tmp_path.parent / "cased.zip"):
        layer = read_layer(Source(path))
        assert (layer.attributes, layer.geometries[0].bounds) == (
            [{"name": "Á"}],
            pytest.approx(REGION.bounds, abs=1e-6),
        )


def test_a_network_path_keeps_both_its_backslashes(tmp_path, monkeypatch):
    """Elsewhere, such a path is the name of one file."""
    monkeypatch.chdir(tmp_path)
    Path(r"\\server\share\towns.csv").write_text("lon,lat,pop\n1,2,3\n")
    for typed in (r"\\server\share\towns.csv", r"'\\server\share\towns.csv'"):
        assert job("problem=places", f"problem.towns={typed}").instance.cities.weight.tolist() == [3]


@pytest.mark.parametrize("folder", [r"\\server\share\año 1\.artifacts", r"C:\año 1\.artifacts"])
def test_mlflow_takes_the_address_of_a_working_folder_back_to_it(folder):
    from mlflow.utils.uri import append_to_uri_path, is_local_uri

    address = append_to_uri_path(file_uri(PureWindowsPath(folder)), "run", "artifacts")
    assert is_local_uri(address)
    assert nturl2path.url2pathname(urlsplit(address).path) == rf"{folder}\run\artifacts"


def held(monkeypatch, method, name, times):
    """Renaming from or onto the named file fails so many times, as it does while another process has it open."""
    rename, failures = getattr(Path, method), iter(range(times))

    def renaming(path, target):
        if name in (path.name, target.name) and next(failures, None) is not None:
            raise PermissionError(13, "The process cannot access the file")
        return rename(path, target)

    monkeypatch.setattr(Path, method, renaming)
    monkeypatch.setattr(writing.time, "sleep", lambda seconds: None)


def test_a_file_that_is_being_read_is_replaced_a_moment_later(tmp_path, monkeypatch):
    held(monkeypatch, "replace", "0.json", 3)
    writing.write_whole(tmp_path / "0.json", "done")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("0.json", "done")]


def test_a_comparison_that_excel_holds_open_stays_and_the_new_one_goes_beside_it(tmp_path, monkeypatch):
    folder = replace_folder(tmp_path / "comparison", {"hv.csv": "old", COMPARISON: '{"files": ["hv.csv"]}'})
    held(monkeypatch, "rename", "comparison", 1000)
    other = replace_folder(folder, {"hv.csv": "new", COMPARISON: '{"files": ["hv.csv"]}'})
    assert [(each / "hv.csv").read_text() for each in (folder, other)] == ["old", "new"]
    assert sorted(comparison_folders(tmp_path)) == sorted(tmp_path.iterdir())


@pytest.mark.slow
def test_a_legacy_console_gets_words_for_the_greek_letters(tmp_path):
    output = spawned(
        tmp_path, SMALL[1], "algorithm=exact", "tracking=none", "problem.name='Łódź'", env={"PYTHONIOENCODING": "ascii"}
    ).stdout
    assert all(words in output for words in ("spread Delta 0.", "(epsilon = 0.0001)", "odz: "))
    assert "?" not in output
