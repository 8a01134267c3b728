import pytest

from semirep.inputs.files.source import Source


@pytest.fixture
def towns(tmp_path):
    (path := tmp_path / "towns.csv").write_text(
        "name,lon,lat,population\nÁ,-1.13,37.98,1000\nB,-1.4,38.2,500\n", "utf-8"
    )
    return Source(path)
