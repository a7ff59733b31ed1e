"""The size-structured model as the source of the chain's status."""

from dataclasses import dataclass

import numpy as np

from crabgeo.assessment.estimators import DesignEstimator
from crabgeo.assessment.index import survey_index
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.errors import InputError
from crabgeo.base.notes import note
from crabgeo.size_model.model import SizeModel
from crabgeo.size_model.part import Part, refit_part, whole_stock
from crabgeo.tier.tier4 import Status


@dataclass(frozen=True)
class SizeModelStatus:
    """A GMACS run, refitted to each boundary's share of the survey."""

    model: SizeModel
    survey: DesignEstimator | None

    def part(self, alternative: Alternative, *, errors: bool = False) -> Part:
        """Give the model's result within an alternative's boundary."""
        boundary = alternative.survey_boundary
        if boundary is None:
            return whole_stock(self.model, errors=errors)
        if self.survey is None:
            raise InputError("To cut the size model to a boundary, give the survey's stations.")
        frame, densities = self.survey.frames[alternative.corners], self.survey.densities
        inside = survey_index(frame.cut(boundary, "domain"), densities)
        whole = survey_index(frame.cut(None, "domain"), densities)
        surveyed = ~np.isnan(whole.biomass_t)
        part = refit_part(
            self.model,
            years=whole.year[surveyed],
            part_t=np.nan_to_num(inside.biomass_t[surveyed]),  # no station inside, so no share
            part_cv=inside.cv[surveyed],
            whole_t=whole.biomass_t[surveyed],
            whole_cv=whole.cv[surveyed],
            errors=errors,
        )
        note(
            f"The boundary held {part.pooled_share:.1%} of the surveys' biomass, by --method "
            f"domain. That share of the whole stock's OFL is {part.prorated_ofl_t:,.4g} t."
        )
        return part

    @staticmethod
    def status_of(part: Part) -> Status:
        """Give the model's status in the form of the Tier 4 rule's."""
        found = part.status
        return Status(
            year=found.year,
            tier=found.tier,
            b_t=found.b_t,
            bmsy_t=found.bmsy_t,
            status_ratio=found.status_ratio,
            overfished=found.overfished,
            f_ofl=found.f_ofl,
            ofl_t=found.ofl_t,
            msst_t=found.msst_t,
            retained_ofl_t=found.retained_ofl_t,
            discard_ofl_t=found.discard_ofl_t,
            theta=np.nan,
        )
