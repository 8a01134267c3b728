"""The report and its tables, as the files of a run folder."""

from semirep.analysis.decision.advice import Advice
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs.report.page import report_page
from semirep.outputs.report.site_files import site_files
from semirep.solvers.reference import Reference


def report_files(instance: Instance, front: Front, reference: Reference, advice: Advice) -> dict[str, str]:
    tables = site_files(instance, front, advice)
    return tables | {"report.html": report_page(instance, reference, advice, tables["shortlist.csv"])}
