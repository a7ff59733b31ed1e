"""Writing a report's folder."""

import os
from pathlib import Path

from crabgeo.assessment.assess import Assessment, workings_of
from crabgeo.assessment.study import BoundaryStudy, findings_of
from crabgeo.base.docs import documented
from crabgeo.base.errors import WrongTypeError
from crabgeo.base.output import new_folder
from crabgeo.base.parallel import Progress
from crabgeo.plots.page import Units, on_page
from crabgeo.report.assessment import fill_folder
from crabgeo.report.page import PAGE
from crabgeo.report.study import fill_study_folder

__all__ = ["fill_folder", "write_report"]


@documented
def write_report(
    assessment: Assessment | BoundaryStudy,
    folder: str | os.PathLike[str],
    *,
    progress: Progress | None = None,
    width: float | None = None,
    units: Units | None = None,
    north_up: bool | None = None,
) -> Path:
    """Write an assessment or a boundary study as one offline page, with its files beside it.

    Both get ``report.html``, ``tables/`` of CSV files, their pictures and ``provenance.json``. A
    study also gets its paragraph as ``summary.txt``, the workbook ``study.xlsx``, and
    ``boundaries.gpkg``, which `read_boundaries` reads back.

    Parameters
    ----------
    assessment : Assessment or BoundaryStudy
        From `assess_stock`, or from `study_boundaries`, best with ``report=True``.
    folder : str or path
        It appears whole or not at all. An earlier report there is replaced, but no file of yours.
    {progress}
    {width}
    {units}
    {north_up}

    Returns
    -------
    pathlib.Path
        The page.

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> study = crabgeo.study_boundaries("pigkc", boundaries=["assessed", "slope-2"], report=True)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(study, folder).name
    'report.html'
    """
    with on_page(width, units, north_up):
        if isinstance(assessment, BoundaryStudy):
            with new_folder(folder, findings_of(assessment).files) as scratch:
                fill_study_folder(assessment, scratch, progress)
        elif isinstance(assessment, Assessment):
            with new_folder(folder, workings_of(assessment).run.data.files) as scratch:
                fill_folder(assessment, scratch, progress)
        else:
            raise WrongTypeError(
                "write_report takes the result of assess_stock or study_boundaries, not a "
                f"{type(assessment).__name__}."
            )
    return Path(folder) / PAGE
