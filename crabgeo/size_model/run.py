"""A run: the settings of a GMACS folder, and the parameters that follow from them."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from crabgeo.base.arrays import Bools, Floats
from crabgeo.size_model.parameters import Parameter, ParameterList
from crabgeo.size_model.settings import FEMALE, Control, Management, Observations, Structure

_RECRUIT_BOUND = 12
_SEX_RATIO_BOUND = 100
_LONE_DEVIATION_FIXED_FROM = 29


@dataclass(frozen=True)
class Fishing:
    """When one fleet fished, by year and season, with a deviation for each time."""

    fished: Bools
    females_recorded: Bools
    deviations: tuple[Parameter, ...]
    female_deviations: tuple[Parameter, ...]
    handling_mortality: Floats  # by year


@dataclass(frozen=True)
class Run:
    """All the inputs of a GMACS run. ``version`` is the last part of 2.20.14."""

    folder: Path
    stock_name: str
    version: int
    last_phase: int
    structure: Structure
    observations: Observations
    control: Control
    management: Management

    @property
    def simulated(self) -> bool:
        return self.stock_name.lower().startswith("simulated")

    @cached_property
    def fishing(self) -> tuple[Fishing, ...]:
        """When each fleet fished."""
        return tuple(self._fishing(fleet) for fleet in range(len(self.structure.fleets)))

    @cached_property
    def recruit_deviations(self) -> tuple[Parameter, ...]:
        phase = self.control.recruitment.deviation_phase
        return self._yearly("recruit_deviation", _RECRUIT_BOUND, phase)

    @cached_property
    def sex_ratios(self) -> tuple[Parameter, ...]:
        """The logit of the share of each year's recruits that is male."""
        phase = self.control.recruitment.sex_ratio_phase
        return self._yearly("logit_male_share", _SEX_RATIO_BOUND, phase)

    @cached_property
    def vectors(self) -> dict[str, list[Parameter]]:
        """The parameters under their names in ``gmacs.par``, in its order."""
        control = self.control
        curves = [sex.increments for sex in control.growth]
        curves += [sex.molting for sex in control.growth]
        return {
            "theta": list(control.leading),
            "G_pars_est": [each for group in curves if group for each in group.parameters],
            "M_pars_est": [each for sex in control.mortality for each in (sex.base, *sex.blocks)],
            "S_pars_est": list(control.curve_parameters),
            "log_fbar": [fleet.log_mean for fleet in control.fishing],
            "log_fdev": [each for fleet in self.fishing for each in fleet.deviations],
            "log_foff": [fleet.female_offset for fleet in control.fishing],
            "log_fdov": [each for fleet in self.fishing for each in fleet.female_deviations],
            "rec_dev_est": list(self.recruit_deviations),
            "logit_rec_prop_est": list(self.sex_ratios),
            "log_vn": list(control.sizes.multipliers),
            "survey_q": [index.catchability for index in control.indices],
            "log_add_cv": [index.added_cv for index in control.indices],
        }

    @cached_property
    def parameters(self) -> ParameterList:
        return ParameterList(tuple(each for vector in self.vectors.values() for each in vector))

    @property
    def estimated(self) -> Bools:
        """Which parameters a fit moves: the free ones, as far as the last phase."""
        return self.parameters.free & (self.parameters.phase <= self.last_phase)

    def _yearly(self, name: str, bound: float, phase: int) -> tuple[Parameter, ...]:
        years = self.structure.years
        return tuple(Parameter(f"{name}_{year}", 0, -bound, bound, phase) for year in years)

    def _fishing(self, fleet: int) -> Fishing:
        structure, control = self.structure, self.control.fishing[fleet]
        fished = np.zeros(structure.season_shares.shape, dtype=bool)
        females = np.zeros_like(fished)
        handling_mortality = np.zeros(len(fished))
        for table in self.observations.catches:
            if table.fleet == fleet:
                year = table.year - structure.first_year
                fished[year, table.season] = True
                females[year, table.season] |= table.sexes == (FEMALE,)
                handling_mortality[year] = table.handling_mortality
        female_pattern = control.female_deviation
        if self.version >= _LONE_DEVIATION_FIXED_FROM and females.sum() <= 1:
            female_pattern = replace(female_pattern, phase=-1)
        return Fishing(
            fished=fished,
            females_recorded=females,
            deviations=self._deviations(control.deviation, fished),
            female_deviations=self._deviations(female_pattern, females),
            handling_mortality=handling_mortality,
        )

    def _deviations(self, pattern: Parameter, when: Bools) -> tuple[Parameter, ...]:
        """Give a deviation for each year and season. GMACS gives a fleet with none a dummy."""
        names = [
            f"{pattern.name}_{self.structure.first_year + year}_season_{season + 1}"
            for year, season in np.argwhere(when)
        ]
        return tuple(replace(pattern, name=name) for name in names or [f"{pattern.name}_dummy"])
