"""Tell Hydra what it needs before it composes a config: the location of `conf/`, the schemas and our resolvers."""

from pathlib import Path

from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf

from semirep.config.help import options_text
from semirep.config.schema import register_schemas
from semirep.outputs.records.paths import RUNS, checked_name, default_name, fresh_stamp

_PACKAGE = Path(__file__).parents[1]
# In a wheel, conf/ is inside the package. In a clone of the repository, it is next to the package.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
# A rerun registers options in Hydra's store under this provider name, so that they can be removed later.
SAVED_JOB = "saved job"


def prepare_hydra() -> None:
    register_schemas()
    _share_the_config_store()
    _forget_saved_jobs()
    stamp = fresh_stamp()  # The stamp is made once, so that all jobs of a sweep share it.

    def folder(task: str, name: str) -> str:
        return str(RUNS / checked_name(name) / stamp) if task == "solve" else "."

    OmegaConf.register_new_resolver("semirep.folder", folder, replace=True)
    OmegaConf.register_new_resolver("semirep.default_name", default_name, replace=True)
    OmegaConf.register_new_resolver("semirep.example", example_file, replace=True)
    OmegaConf.register_new_resolver("semirep.options", lambda: options_text(CONF), replace=True)
    OmegaConf.register_new_resolver("semirep.two_digits", "{:02}".format, replace=True)


def _share_the_config_store() -> None:
    """Stop Hydra from making deep copies of its config store.

    Hydra copies every schema whenever it looks at its sources, which `--help` does a hundred times. The copies are not
    needed, because the store copies a schema anyway when it is loaded.
    """
    ConfigStore.__deepcopy__ = lambda store, _: store  # type: ignore[attr-defined]


def _forget_saved_jobs() -> None:
    """Remove the options that a rerun registered. Hydra's store outlives a command if the process runs several."""
    for group in ConfigStore.instance().repo.values():
        for name, option in list(group.items()) if isinstance(group, dict) else ():
            if getattr(option, "provider", None) == SAVED_JOB:
                del group[name]


def example_file(file: str) -> str:
    return str(_PACKAGE / "examples" / "murcia" / file)
