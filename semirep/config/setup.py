"""What Hydra must know before it composes: where `conf/` is, the schemas, and our resolvers."""

from pathlib import Path

from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf

from semirep.config.schema import register_schemas
from semirep.outputs.records.paths import RUNS, checked_name, default_name, fresh_stamp

_PACKAGE = Path(__file__).parents[1]
# A wheel holds the folder inside the package, a clone beside it.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
# The provider of the options that a rerun makes from a run folder.
SAVED_JOB = "saved job"


def prepare_hydra() -> None:
    register_schemas()
    _share_the_config_store()
    _forget_saved_jobs()
    stamp = fresh_stamp()  # once, so that all jobs of a sweep agree on it

    def folder(task: str, name: str) -> str:
        return str(RUNS / checked_name(name) / stamp) if task == "solve" else "."

    OmegaConf.register_new_resolver("semirep.folder", folder, replace=True)
    OmegaConf.register_new_resolver("semirep.default_name", default_name, replace=True)
    OmegaConf.register_new_resolver("semirep.example", example_file, replace=True)
    OmegaConf.register_new_resolver("semirep.two_digits", "{:02}".format, replace=True)


def _share_the_config_store() -> None:
    """Hydra copies every schema whenever it looks at its sources, which `--help` does a hundred times.

    That is needless, as the store copies a schema anyway when it is loaded.
    """
    ConfigStore.__deepcopy__ = lambda store, _: store  # type: ignore[attr-defined]


def _forget_saved_jobs() -> None:
    """Hydra's store lasts as long as the process, which may run many commands."""
    for group in ConfigStore.instance().repo.values():
        for name, option in list(group.items()) if isinstance(group, dict) else ():
            if getattr(option, "provider", None) == SAVED_JOB:
                del group[name]


def example_file(file: str) -> str:
    return str(_PACKAGE / "examples" / "murcia" / file)
