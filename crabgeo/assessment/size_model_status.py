"""The size-structured model as the source of the chain's status."""

from dataclasses import dataclass

import numpy as np

from crabgeo.assessment.estimators import DesignEstimator
from crabgeo.assessment.index import Index, survey_index
from crabgeo.assessment.scenarios import Alternative
from crabgeo.base.arrays import Floats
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

    @staticmethod
    def is_as_assessed(alternative: Alternative) -> bool:
        """Tell whether an alternative has the whole stock, and all of its stations."""
        return alternative.survey_boundary is None and alternative.corners

    def part(self, alternative: Alternative, *, errors: bool = False) -> Part:
        """Give the model's result within an alternative's boundary."""
        if alternative.method != "domain":
            raise InputError(
                "The size model shares out its data by --method domain, and takes no other."
            )
        if self.is_as_assessed(alternative):
            return whole_stock(self.model, errors=errors)
        if self.survey is None:
            raise InputError("To cut the size model to a boundary, give the survey's stations.")
        frames, densities = self.survey.frames, self.survey.densities
        frame, boundary = frames[alternative.corners], alternative.survey_boundary
        inside = survey_index(frame.cut(boundary, "domain"), densities)
        whole = survey_index(frame.cut(None, "domain"), densities)
        standard = survey_index(frames[True].cut(None, "domain"), densities)
        years = whole.year[~np.isnan(whole.biomass_t)]

        def of(index: Index, values: Floats) -> Floats:
            return np.array([index.in_year(values, year) for year in years])

        part = refit_part(
            self.model,
            years=years,
            part_t=np.nan_to_num(of(inside, inside.biomass_t)),  # no station inside, so no share
            part_cv=of(inside, inside.cv),
            whole_t=of(whole, whole.biomass_t),
            standard_t=of(standard, standard.biomass_t),
            standard_cv=of(standard, standard.cv),
            errors=errors,
        )
        if boundary is None:
            return part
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
