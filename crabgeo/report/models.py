"""The section of an assessment's report on its spatial or size-structured model."""

from typing import Any, NamedTuple

import pandas as pd

from crabgeo.assessment.assess import Workings
from crabgeo.base.parallel import Progress
from crabgeo.report.rendering import Picture
from crabgeo.report.tables import Listing

_OPEN_COLUMNS = {"spatial_checks": 9, "size_model_status": 9}


class ModelSection(NamedTuple):
    """A model's pictures, its tables by name, and how each table is listed."""

    pictures: list[Picture]
    tables: dict[str, pd.DataFrame]
    listings: dict[str, Listing]


def model_section(workings: Workings, progress: Progress | None) -> ModelSection:
    """Gather the diagnostics of the model that the status is from. Without one there are none."""
    section: Any
    if (fit := workings.spatial_fit) is not None:
        from crabgeo.plots.spatial_report import spatial_section

        key, section, is_exploratory = "spatial", spatial_section(fit, progress=progress), True
    elif (model := workings.size_model) is not None:
        from crabgeo.plots.size_model_report import size_model_section

        key, section = "size_model", size_model_section(model, workings.projection)
        is_exploratory = workings.run.result.is_exploratory
    else:
        return ModelSection([], {}, {})
    return ModelSection(
        pictures=[Picture(name, key, caption, draw) for name, caption, draw in section.pictures],
        tables={
            name: table.assign(exploratory=True) if is_exploratory else table
            for name, _, table in section.tables
        },
        listings={
            name: Listing(key, caption.removesuffix("."), _OPEN_COLUMNS.get(name))
            for name, caption, _ in section.tables
        },
    )
