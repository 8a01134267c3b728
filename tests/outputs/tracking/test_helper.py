"""The process that imports MLflow while a job solves."""

import sys

import psutil

from semirep.outputs.tracking import helper


def without_mlflow(monkeypatch):
    monkeypatch.delitem(sys.modules, "mlflow", raising=False)


def test_an_unused_helper_is_ended(monkeypatch):
    without_mlflow(monkeypatch)
    with helper.helper_started():
        started = psutil.Process(helper._waiting.get().pid)
    assert not started.is_running()


def test_the_job_logs_by_itself_if_the_helper_has_died(monkeypatch):
    without_mlflow(monkeypatch)
    with helper.helper_started():
        helper._waiting.get().kill()
        assert helper.logged_by_helper(None, "data") is None
