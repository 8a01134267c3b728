"""Read the files of `tests/cases/checks`, or ones that a test has written, as `problem=places` does."""

from pathlib import Path

import numpy as np
import pytest
from omegaconf import OmegaConf

from semirep import SemirepError
from semirep.inputs.places.reading import read_places
from semirep.inputs.places.settings import FILE_KEYS, PlacesSettings, filled
from semirep.model.broken_rules import land_rules_broken
from semirep.model.projection import Projection
from semirep.notices import doubts_in, warnings_in
from tests import shells
from tests.support import CASES

CHECKS = CASES / "checks"


def _found(value):
    if isinstance(value, dict):
        return value | {"path": _found(value["path"])}
    if isinstance(value, list):
        return list(map(_found, value))
    return CHECKS / value if isinstance(value, str) and not Path(value).exists() and value != "none" else value


def read(**settings):
    return read_places(filled(PlacesSettings, {k: _found(v) if k in FILE_KEYS else v for k, v in settings.items()}))


def refusal(**settings):
    with pytest.raises(SemirepError) as raised:
        read(**settings)
    return str(raised.value)


def advised(message, which=0):
    """The keywords that an override in a message stands for."""
    (argument,) = shells.cmd(shells.advice_in(message)[which])
    return OmegaConf.to_container(OmegaConf.from_dotlist([argument.lstrip("+")]))["problem"]


def said(instance):
    return "\n".join(instance.notes)


def warned(instance):
    return "\n".join(warnings_in(instance.notes))


def doubted(instance):
    return "\n".join(doubts_in(instance.notes))


def served(instance):
    cities = instance.cities
    return {name: weight for name, weight, own in zip(cities.names, cities.weight, cities.served, strict=True) if own}


def broken_at(instance, lon, lat):
    return land_rules_broken(instance, *Projection.parse(instance.crs).to_km(np.array([[lon, lat]]))[0].tolist())
