"""Compose a job in this process, as the command would."""

from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

from semirep.config.checks import checked_config
from semirep.config.job import job_of
from semirep.config.setup import CONF, prepare_hydra


def job(*overrides):
    prepare_hydra()
    with initialize_config_dir(str(CONF), version_base="1.3"):
        composed = compose("config", list(overrides), return_hydra_config=True)
        choices = composed.hydra.runtime.choices
        return job_of(
            checked_config(OmegaConf.masked_copy(composed, [key for key in composed if key != "hydra"])), choices
        )
