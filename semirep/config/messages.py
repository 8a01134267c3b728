"""Turn the errors of Hydra and OmegaConf into one line that tells the user what to do."""

import difflib
import re

from hydra.errors import MissingConfigException, OverrideParseException
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from semirep.config.schema import GROUPS
from semirep.errors import SemirepError, first_line

# The user chooses the names of the keys under these prefixes.
_USER_KEY_PREFIXES = ("constraints.", "task.columns.")


def explain(error: BaseException) -> str:
    causes = _causes(error)
    for cause in causes:
        if isinstance(cause, SemirepError):
            return str(cause)
        if found := re.search(r"SemirepError raised while resolving interpolation: (.*)", str(cause)):
            return found[1]
    if isinstance(error, OverrideParseException):
        return (
            f"cannot parse {error.override}. Write KEY=VALUE, and put inner quotes around a value with accents, "
            "~, %, commas or brackets: \"problem.towns='Cádiz (2020).csv'\""
        )
    if isinstance(error, MissingConfigException) and error.missing_cfg_file == "hydra/sweeper/optuna":
        return "tuning needs hydra-optuna-sweeper: install semirep with the extra [tune]"
    if isinstance(error, MissingConfigException) and error.options and error.missing_cfg_file:
        group, _, option = error.missing_cfg_file.rpartition("/")
        return f"{group} has no option {option!r}; choose from {', '.join(error.options)}"
    if isinstance(error, MissingConfigException) and "submitit_slurm" in str(error):
        return "Slurm needs hydra-submitit-launcher: install semirep with the extra [slurm]"
    if found := re.match(r"Could not override '([^']+)'\.\s+To append", str(error)):
        return _unknown_key(found[1], error.__cause__)
    if found := re.match(r"Ambiguous value for argument '(.*)'", str(error)):
        return f"{found[1]} lists several values: add -m to sweep them, or use inner quotes if it is one text"
    for cause in causes:
        if isinstance(cause, MissingMandatoryValue):
            return f"{cause.full_key} must be given"
        if isinstance(cause, OmegaConfBaseException):
            given = re.match(r"Error merging override (.*)", str(error))
            return f"{given[1] if given else cause.full_key or 'config'}: {first_line(cause)}"
    return " ".join(str(error).split())[:300]


def _unknown_key(key: str, cause: BaseException | None) -> str:
    if key.startswith(_USER_KEY_PREFIXES) or ".where." in key:
        return f"{key} is a key of your own, so it needs a plus before it: +{key}"
    group, _, last = key.rpartition(".")
    known = list(getattr(getattr(cause, "object_type", None), "__dataclass_fields__", ()))
    known = [name for name in known if name not in ("_target_", "kind")]
    if group in ("norm", "curve", "impact", "crossover", "mutation", "selection") and not known:
        return f"{key} is not a setting of this job: it has no {group}, or none with that key"
    owner = f"the chosen {group}" if group in GROUPS else group or "semirep"
    refusal = f"{key} is not a setting of {owner}"
    if close := difflib.get_close_matches(last, known, 1):
        return f"{refusal}; did you mean {close[0]}?"
    return f"{refusal}; it has {', '.join(known)}" if known else f"{refusal}; see --help"


def _causes(error: BaseException | None) -> list[BaseException]:
    """Return the error and the chain of its causes. Under a debugger, OmegaConf can make an error its own cause."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__
    return chain
