"""The report and its tables, as the files of a run folder."""

from semirep.analysis.decision.advice import Advice
from semirep.analysis.decision.suitability import suitability_of
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs.report.land_maps import NEEDS_THE_EXTRA, can_write_geotiff, geotiff
from semirep.outputs.report.page import report_page
from semirep.outputs.report.site_files import site_files
from semirep.outputs.text.wording import Wording
from semirep.solvers.reference import Reference


def report_files(
    instance: Instance, front: Front, reference: Reference, advice: Advice
) -> tuple[dict[str, str | bytes], list[str]]:
    """Return the files by name, and a note for each that could not be written."""
    tables, suitability = site_files(instance, front, advice), suitability_of(advice.survey)
    files: dict[str, str | bytes] = {**tables}
    files["report.html"] = report_page(instance, reference, advice, suitability, tables["shortlist.csv"])
    if suitability and instance.crs:
        if not can_write_geotiff():
            return files, [NEEDS_THE_EXTRA]
        files["suitability.tif"] = geotiff(suitability, Wording.of(instance))
    return files, []
