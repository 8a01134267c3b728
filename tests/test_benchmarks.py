"""CI runs no benchmark, so this notices when one has lost a name that it imports."""

import importlib

import pytest

from tests.benchmarks.__main__ import USUAL_PARTS


@pytest.mark.slow
@pytest.mark.parametrize("part", [*USUAL_PARTS, "study"])
def test_a_benchmark_can_be_loaded(part):
    assert callable(importlib.import_module(f"tests.benchmarks.{part}").main)
