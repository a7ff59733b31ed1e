"""The columns that crabgeo knows, under the agencies' names, and the tables that they make up."""

import re
import unicodedata
from collections.abc import Collection

from crabgeo.base.units import KM2_PER_NMI2, KM_PER_NMI, M_PER_FATHOM, T_PER_LB


def header_key(header: object) -> str:
    """Reduce a header to its letters and digits.

    Examples
    --------
    >>> header_key(" Area (km²)"), header_key("CV %")
    ('areakm2', 'cvpercent')
    """
    text = unicodedata.normalize("NFKC", str(header)).lower().replace("%", "percent")
    return re.sub(r"[^a-z0-9]", "", text)


def _names(names: str, factor: float = 1.0) -> dict[str, float]:
    return dict.fromkeys(map(header_key, names.split()), factor)


def _weights(stems: str, tonnes: float = 1.0) -> dict[str, float]:
    """Spell each stem with each unit of weight. ``tonnes`` is a tonne in the internal unit."""
    units = {"t": 1.0, "mt": 1.0, "tonnes": 1.0, "kg": 1e-3, "lb": T_PER_LB, "lbs": T_PER_LB}
    return {
        header_key(stem + unit): size * tonnes
        for stem in stems.split()
        for unit, size in units.items()
    }


# Our name for each column, then its spellings in order of preference, each with the factor that
# takes it to our unit.
SPELLINGS: dict[str, dict[str, float]] = {
    "year": _names("year survey_year akfin_survey_year calendar_year yr"),
    "crab_year": _names("crab_year crab_fishing_year"),
    "date": _names("date start_date start_time haul_date catch_activity_date week_end_date"),
    "longitude": _names(
        "longitude lon long lng mid_longitude longitude_dd start_longitude starting_longitude_dd "
        "longitude_dd_start station_longitude"
    ),
    "latitude": _names(
        "latitude lat mid_latitude latitude_dd start_latitude starting_latitude_dd "
        "latitude_dd_start station_latitude"
    ),
    "east_west": _names("east_west ew eastwest hemisphere"),
    "depth_m": _names("depth_m bottom_depth_m bottom_depth")
    | _names("depth_fm depth_fathoms", M_PER_FATHOM)
    | _names("depth"),
    "temperature_c": _names(
        "temperature_c gear_temperature gear_temperature_c bottom_temperature "
        "bottom_temperature_c bottom_temp"
    ),
    "simulated": _names("simulated"),
    # Surveys
    "hauljoin": _names("hauljoin haul_join_id haul_id"),
    "haul": _names("haul haul_number"),
    "cruise": _names("cruise cruise_number"),
    "vessel": _names(
        "vessel vessel_id vessel_number catcher_vessel_id vessel_adfg adfg vessel_name"
    ),
    "haul_type": _names("haul_type tow_code"),
    "performance": _names("performance"),
    "station": _names("gis_station station station_id"),
    "area_swept_nmi2": _names("area_swept_nmi2")
    | _names("area_swept_km2", 1 / KM2_PER_NMI2)
    | _names("area_swept_ha", 0.01 / KM2_PER_NMI2)
    | _names("area_swept area_swept_variable"),
    "net_width_m": _names("net_width_m net_width"),
    "distance_km": _names("distance_km distance_fished_km distance_fished")
    | _names("distance_nmi distance_fished_nmi", KM_PER_NMI),
    "district": _names("district district_code"),
    "stratum": _names("stratum_name stratum strata"),
    "subarea": _names("subarea"),
    "area_nmi2": _names("area_nmi2 total_area_nmi2 total_area_sq_nm total_area stratum_area")
    | _names("area_km2 total_area_km2 stratum_area_km2", 1 / KM2_PER_NMI2),
    "species_code": _names("species_code"),
    "sex": _names("sex"),
    "maturity": _names("maturity"),
    "length_mm": _names(
        "length_mm length carapace_length carapace_length_mm size_mm size length_1mm size_1mm"
    ),
    "shell_condition": _names("shell_condition shell"),
    "clutch_size": _names("clutch_size clutch"),
    "calculated_weight_g": _names("calculated_weight_g calculated_weight calculated_weight_1mm"),
    "sampling_factor": _names("sampling_factor"),
    "catch_kg": _weights("catch wt weight catch_weight", 1000),
    "number": _names("number estimated_number estimate_num_sum number_fish count"),
    "group": _names("group size_group category"),
    "number_per_nmi2": _names("number_per_nmi2 num_cpue crab_cpuenum")
    | _names("number_per_km2 cpue_nokm2", KM2_PER_NMI2),
    "biomass_t_per_nmi2": _names("biomass_t_per_nmi2 wgt_cpue crab_cpuewgt_mt cpue_mt")
    | _names("biomass_kg_per_km2 cpue_kgkm2", KM2_PER_NMI2 / 1000),
    "n_hauls": _names("n_hauls num_hauls"),
    "n_crab": _names("n_crab num_indivs crab_num"),
    # Series. totBIOMASS and totABUNDANCE are Stockhausen's, in 1,000 t and millions of crab.
    "biomass_t": _weights("biomass") | _names("biomass") | _names("tot_biomass", 1000),
    "cv": _names("cv biomass_cv biomass_mt_cv biomass_t_cv cv_biomass")
    | _names("cv_percent", 0.01),
    "abundance": _names("abundance") | _names("tot_abundance", 1e6),
    "abundance_cv": _names("abundance_cv cv_abundance"),
    "recruits": _names("recruits"),
    "postrecruits": _names("postrecruits"),
    "catch": _names("catch catch_number"),
    "lag_years": _names("lag_years"),
    # Fisheries
    "retained_t": _weights("retained retained_catch catch"),
    "retained_number": _names("retained_number"),
    "male_discard_mortality_t": _weights("male_discard_mortality"),
    "gear": _names("gear agency_gear_code gear_code gear_type"),
    "target": _names("target trip_target_name trip_target target_fishery fishery"),
    "stat_area": _names("stat_area adfg_stat_area_code adfg_stat_area stat_area_code"),
    "nmfs_area": _names("nmfs_area reporting_area_code reporting_area"),
    "vessels": _names("vessels n_vessels vessel_count number_of_vessels"),
    "bycatch_t": _weights("bycatch estimated_crab_weight weight wt biomass catch")
    | _names("estimate_wt_sum", 1e-3),
    "mortality_t": _weights("mortality"),
    "withheld": _names("withheld confidential is_confidential confidential_flag"),
    "observed_pots": _names("observed_pots sampled_pots"),
    "pot_lifts": _names("pot_lifts"),
}  # fmt: skip
KNOWN_KEYS = frozenset(key for spellings in SPELLINGS.values() for key in spellings)
# The numbers that differ from crab to crab, which make up most of a long file.
_MEASURED = (
    "hauljoin species_code sex length_mm shell_condition clutch_size calculated_weight_g "
    "sampling_factor"
)
MEASURED_KEYS = frozenset(key for name in _MEASURED.split() for key in SPELLINGS[name])
# Headers that need a unit before they can be read, and a spelling that has one.
WITHOUT_UNIT = {
    "weight": "weight_kg", "wt": "weight_kg", "bycatch": "bycatch_kg", "area": "area_km2",
    "retained": "retained_t", "catch": "catch_t", "cpue": "number_per_nmi2",
}  # fmt: skip

_WHEN = "year|date|cruise"
_HAUL = "hauljoin|haul"
_WHERE = "station|longitude+latitude"
# What each kind of table must have: "a|b" is either, "a+b" both. The first kind that fits wins.
KINDS = {
    "station densities": (_WHEN, _WHERE, "number_per_nmi2|biomass_t_per_nmi2"),
    "specimens": (_HAUL, "sex", "length_mm"),
    "bycatch": ("crab_year|date|year", "gear", "bycatch_t"),
    "catch per haul": (_HAUL, "catch_kg"),
    "hauls": (_WHEN, f"{_WHERE}|stratum", "area_swept_nmi2|net_width_m+distance_km"),
    "pot effort": ("crab_year|year", "observed_pots", "pot_lifts"),
    "pot lengths": ("crab_year|year", "target", "sex", "length_mm"),
    "recruit series": ("year|crab_year", "recruits", "postrecruits", "catch"),
    "biomass series": ("year", "biomass_t", "cv"),
    "bycatch by target": ("crab_year", "target", "bycatch_t", "mortality_t"),
    "removals": ("crab_year|year", "retained_t"),
    "strata": ("stratum", "area_nmi2"),
}  # fmt: skip


def lacking(kind: str, columns: Collection[str]) -> list[str]:
    """List what a table with these columns lacks to be of a kind."""
    return [
        need.replace("|", " or ").replace("+", " and ")
        for need in KINDS[kind]
        if not any(all(name in columns for name in way.split("+")) for way in need.split("|"))
    ]


def kinds_of(columns: Collection[str]) -> list[str]:
    """Say what a table is. One that lists each haul beside its crab is of two kinds."""
    fits = [kind for kind in KINDS if not lacking(kind, columns)]
    if "hauls" in fits and "stat_area" not in columns and "crab_year" not in columns:
        fits = [kind for kind in fits if kind != "bycatch"]  # hauls have a gear too
    if fits == ["strata"] and "sex" in columns:
        return []  # a table of results that mentions its area
    if "hauls" in fits and fits[0] in ("specimens", "catch per haul"):
        return ["hauls", fits[0]]
    return fits[:1]


def nearest_kind(columns: Collection[str]) -> str:
    """Name the kind of table that these columns come closest to, the plainest of equals."""
    short = {kind: len(lacking(kind, columns)) / len(needs) for kind, needs in KINDS.items()}
    return min((kind for kind in reversed(short) if short[kind]), key=short.__getitem__)
