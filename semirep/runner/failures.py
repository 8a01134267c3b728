"""The errors that the user can fix, and their one-line messages."""

from omegaconf.errors import OmegaConfBaseException

from semirep.config.messages import explain
from semirep.errors import SemirepError, first_line

EXPECTED = (SemirepError, OmegaConfBaseException, OSError, MemoryError)


class JobFailed(BaseException):
    """Carries a job's error past Hydra, which would add lines of its own to an ordinary exception."""


def one_line(error: BaseException) -> str:
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror or first_line(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    return explain(error) or type(error).__name__
