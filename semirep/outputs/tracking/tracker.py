"""MLflow as an index of the run folders. No other module knows MLflow, and this one imports it late."""

import importlib
import json
import os
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from semirep.errors import SemirepError, first_line
from semirep.outputs.palette import colour_of_setting
from semirep.outputs.records.paths import STORE, experiment_name
from semirep.outputs.tracking.helper import logged_by_helper
from semirep.outputs.tracking.local_store import LocalStore
from semirep.outputs.tracking.run_data import ID_TAG, Measurement, RunData
from semirep.outputs.tracking.view import VIEW

_FORCED_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_CONFIGURE_LOGGING": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
}
_RETRIES_VARIABLE = "MLFLOW_HTTP_REQUEST_MAX_RETRIES"
# With MLflow's own values, a server that is down holds a job for four minutes.
_DEFAULT_ENVIRONMENT = {_RETRIES_VARIABLE: "0", "MLFLOW_HTTP_REQUEST_TIMEOUT": "5"}
# Once a server has answered, a sync retries after HTTP 429. It waits as long as the server asks, or a minute or so.
_SYNC_RETRIES = "5"
# This tag records when logging began. A run's start time is that of the job, which may be much earlier.
_LOGGING_BEGAN_TAG = "semirep.logging_began"
# On a server, a sync takes an unfinished run for abandoned only this long after its logging began.
_MAX_LOGGING_SECONDS = 600
_COLOUR_TAG = "semirep.colour."


@dataclass(frozen=True)
class Tracking:
    enabled: bool
    uri: str | None
    on_cluster: bool = False

    def log(self, data: RunData, warn: Callable[[str], None]) -> None:
        """Log a run if tracking is enabled. Its folder is already complete, so a failure only causes a warning."""
        if not self.enabled:
            return
        if self.on_cluster and Tracker(self.uri).store:
            warn("SQLite is not safe on a cluster's shared disk, so jobs wrote only folders; task=sync logs them")
            return
        errors = logged_by_helper(self.uri, data)
        for error in log_errors(self.uri, data) if errors is None else errors:
            warn(f"{error}. The result is on disk; task=sync logs it later")


def log_errors(uri: str | None, data: RunData) -> list[str]:
    """Log a folder, and return what went wrong."""
    try:
        Tracker(uri).log(data)
    except SemirepError as error:
        return [str(error)]
    return []


def import_mlflow() -> None:
    """Import in advance the parts of MLflow that logging to the local store needs."""
    _set_environment()
    importlib.import_module("mlflow.store.tracking.sqlalchemy_store")


def _set_environment() -> None:
    os.environ.update(_DEFAULT_ENVIRONMENT | dict(os.environ) | _FORCED_ENVIRONMENT)


class Tracker:
    def __init__(self, uri: str | None) -> None:
        self._uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or f"sqlite:///{STORE}"
        self.is_server = self._uri.startswith(("http://", "https://"))
        self.store = LocalStore.at(self._uri)
        self._sync_retries = os.environ.get(_RETRIES_VARIABLE, _SYNC_RETRIES)
        _set_environment()

    def __str__(self) -> str:
        return str(self.store.path) if self.store else self._without_password(self._uri)

    def _without_password(self, text: str) -> str:
        if found := re.match(r"[^/]*//[^:/]*:(.+)@", self._uri):
            for spelling in {found[1], unquote(found[1]), quote(found[1], safe="")}:
                text = text.replace(spelling, "***")
        return text

    @contextmanager
    def _client(self, *, repair: bool = False) -> Iterator[Any]:
        """Yield an MLflow client. Any error in the context becomes a one-line SemirepError with no password in it."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                from mlflow import MlflowClient

                if not self.store:
                    yield MlflowClient(self._uri)
                    return
                with self.store.opened(_create_store, repair=repair):
                    client = MlflowClient(self.store.uri)
                    try:
                        yield client
                    finally:
                        # MLflow keeps its connections for the process's life, and the file may be replaced by then.
                        client._tracking_client.store.engine.dispose()
        except Exception as error:
            unreachable = re.search("Connection refused|timed out|Connection aborted|Failed to resolve", str(error))
            redacted = Exception(self._without_password(str(error)))
            reason = unreachable[0].lower() if unreachable else first_line(redacted)
            raise SemirepError(f"MLflow at {self}: {reason}") from None

    def log(self, data: RunData) -> None:
        with self._client() as client:
            self._log(client, data, self._experiment(client, data.experiment, restore=False), None)

    def sync(self, folders: Iterator[RunData]) -> tuple[int, int]:
        """Log the folders that MLflow lacks or has only in part. Return the numbers logged and already present."""
        logged = present = 0
        with self._client(repair=True) as client:
            self._enable_retries(client)
            runs = {run.data.tags[ID_TAG]: run for run in _our_runs(client)}
            experiments: dict[str, str] = {}
            seen: set[str] = set()
            for data in folders:
                if data.id in seen:  # a copy of a folder
                    continue
                seen.add(data.id)
                if data.experiment not in experiments:
                    experiments[data.experiment] = self._experiment(client, data.experiment, restore=True)
                run: Any = runs.pop(data.id, None)
                info = run and run.info
                if info and info.lifecycle_stage != "active":
                    # The run may have been restored with its experiment. If not, the user deleted it: leave it so.
                    info = client.get_run(info.run_id).info
                if info and (info.lifecycle_stage != "active" or _is_fully_logged(client, info, data)):
                    present += 1
                    if info.lifecycle_stage == "active":  # Add any metrics that the logged run lacks.
                        _log_metrics(client, info.run_id, [m for m in data.metrics if m.name not in run.data.metrics])
                else:
                    self._log(client, data, experiments[data.experiment], info and info.run_id)
                    logged += 1
            for run in runs.values():
                # On a shared server, a run without a folder here may be someone else's, still being logged.
                recent = (
                    not self.store
                    and time.time() - float(run.data.tags.get(_LOGGING_BEGAN_TAG, 0)) < _MAX_LOGGING_SECONDS
                )
                if run.info.status == "RUNNING" and run.info.lifecycle_stage == "active" and not recent:
                    client.set_terminated(run.info.run_id, "KILLED")
        return logged, present

    def _enable_retries(self, client: Any) -> None:
        """Turn on MLflow's retries once the server has answered a request.

        The retries cannot tell a busy server from one that is down, so the first request is made without them.
        """
        try:
            client.search_experiments(max_results=1)
        except Exception as error:
            if not re.search(r"(code|too many) 429|REQUEST_LIMIT_EXCEEDED|RESOURCE_EXHAUSTED", str(error)):
                raise
        os.environ[_RETRIES_VARIABLE] = self._sync_retries

    def _experiment(self, client: Any, name: str, *, restore: bool) -> str:
        from mlflow.exceptions import MlflowException

        name = experiment_name(name)
        if (experiment := client.get_experiment_by_name(name)) is None:
            location = None if self.is_server else (self.store or LocalStore(STORE)).artifacts_uri
            try:
                return str(
                    client.create_experiment(name, location, {"mlflow.experimentKind": "custom_model_development"})
                )
            except MlflowException:
                if (experiment := client.get_experiment_by_name(name)) is None:  # Another job may have created it.
                    raise
        if experiment.lifecycle_stage != "active":
            if not restore:
                raise SemirepError(f"the experiment {name} was deleted")
            client.restore_experiment(experiment.experiment_id)
        return str(experiment.experiment_id)

    def _log(self, client: Any, data: RunData, experiment: str, run_id: str | None) -> None:
        """Log the data to a new run, or complete the run `run_id`. Logging the same values twice changes nothing."""
        from mlflow.entities import Param

        if run_id is None:
            tags = data.tags | {ID_TAG: data.id, _LOGGING_BEGAN_TAG: f"{time.time():.0f}"}
            tags |= {"mlflow.runColor": _colour_of(client, experiment, data.setting)} if data.setting else {}
            run_id = client.create_run(experiment, int(data.started * 1000), tags, data.title[:250]).info.run_id
        _log_metrics(client, run_id, data.metrics)
        params = {_key(key): value[:6000] for key, value in data.params.items()}
        client.log_batch(run_id, [], [Param(key, value) for key, value in params.items()], synchronous=True)
        for file in data.files:
            client.log_artifact(run_id, str(file))
        client.set_terminated(run_id, "FINISHED", int(data.finished * 1000))

    def runs_table(self, name: str) -> str:
        """Return the URL path of the named experiment's runs table, or else of the experiment with the newest run."""
        with self._client() as client:
            experiment = client.get_experiment_by_name(experiment_name(name))
            if experiment and experiment.lifecycle_stage == "active":
                number = experiment.experiment_id
            else:
                every = [each.experiment_id for each in client.search_experiments()]
                latest = client.search_runs(every, max_results=1) if every else []
                number = latest[0].info.experiment_id if latest else "0"
            client.set_experiment_tag(number, "mlflow.sharedViewState.semirep", json.dumps(VIEW))
        return f"/#/experiments/{number}/runs?workflowType=machine_learning&viewStateShareKey=semirep"

    def server_command(self, port: int) -> tuple[list[str], dict[str, str]]:
        """Return the command and the environment that start MLflow's interface on loopback."""
        root = (self.store or LocalStore(STORE)).artifacts_uri
        options = ["--host", "127.0.0.1", "--port", str(port), "--workers", "1", "--no-serve-artifacts"]
        environment = {
            # The URI is kept off the command line, where `ps` would show a password in it.
            "MLFLOW_BACKEND_STORE_URI": self.store.uri if self.store else self._uri,
            # If it finds `docker`, the server connects to the daemon to remove old containers. It needs no program.
            "PATH": "",
        }
        command = [sys.executable, "-m", "mlflow", "server", *options, "--default-artifact-root", root]
        return command, dict(os.environ) | environment

    @property
    def address(self) -> str:
        """The server's URL, without the user's name and password."""
        parts = urlsplit(self._uri)
        return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/")


def _colour_of(client: Any, experiment: str, setting: str) -> str:
    """Return a setting's colour. The experiment's tags remember each, and a new setting gets the next one."""
    tags = client.get_experiment(experiment).tags
    if (colour := tags.get(_COLOUR_TAG + setting)) is None:
        colour = colour_of_setting(sum(key.startswith(_COLOUR_TAG) for key in tags))
        with suppress(Exception):  # A server may let a user log runs, but not change the experiment.
            client.set_experiment_tag(experiment, _COLOUR_TAG + setting, colour)
    return str(colour)


def _create_store(uri: str, artifacts: str) -> None:
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    SqlAlchemyStore(uri, artifacts).engine.dispose()  # type: ignore[no-untyped-call]


def _log_metrics(client: Any, run_id: str, measurements: list[Measurement]) -> None:
    from mlflow.entities import Metric

    if metrics := [Metric(_key(name), value, int(when * 1000), step) for name, value, when, step in measurements]:
        client.log_batch(run_id, metrics, synchronous=True)


def _our_runs(client: Any) -> Iterator[Any]:
    from mlflow.entities import ViewType

    for experiment in _pages(client.search_experiments, view_type=ViewType.ALL):
        ours = f"tags.`{ID_TAG}` != ''"
        yield from _pages(client.search_runs, [experiment.experiment_id], ours, run_view_type=ViewType.ALL)


def _pages(search: Any, *arguments: Any, **keywords: Any) -> Iterator[Any]:
    page = search(*arguments, **keywords)
    yield from page
    while page.token:
        page = search(*arguments, **keywords, page_token=page.token)
        yield from page


def _is_fully_logged(client: Any, info: Any, data: RunData) -> bool:
    if info.status != "FINISHED":
        return False
    return {Path(file).name for file in data.files} <= {each.path for each in client.list_artifacts(info.run_id)}


def _key(key: str) -> str:
    """Replace the characters that MLflow refuses in a key. A key can contain any column name from a user's filter."""
    return re.sub(r"[^\w. -]", "_", key)[:250]
