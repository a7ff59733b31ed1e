"""The columns that crabgeo knows, under the agencies' names, and the tables that they make up."""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from crabgeo.base.units import Dimension


def header_key(header: object) -> str:
    """Reduce a header to its letters and digits.

    Examples
    --------
    >>> header_key(" Area (km²)"), header_key("CV %")
    ('areakm2', 'cvpercent')
    """
    text = unicodedata.normalize("NFKC", str(header)).lower().replace("%", "percent")
    return re.sub(r"[^a-z0-9]", "", text)


class Column(NamedTuple):
    """A column's names in order of preference, each with any unit that it has by convention.

    A quantity has a dimension, and any of its names may be followed by any unit of that.
    """

    names: dict[str, str]
    dimension: Dimension | None = None
    unit: str = ""  # the one that crabgeo calculates in


def _label(names: str) -> Column:
    return Column(dict.fromkeys(map(header_key, names.split()), ""))


def _quantity(dimension: Dimension, unit: str, names: str) -> Column:
    """Define a quantity. ``depth:m`` is in metres unless it says otherwise; ``weight`` must say."""
    parts = [name.partition(":") for name in names.split()]
    return Column({header_key(name): usual for name, _, usual in parts}, dimension, unit)


def _count(names: str) -> Column:
    return _quantity("count", "crab", " ".join(f"{name}:crab" for name in names.split()))


AS_BIOMASS = "as biomass"  # the unit of a bare standard error or variance
_INFIXES = ("t", "mt", "kg", "lb", "lbs")


def _spread(word: str, names: str) -> Column:
    """Define a standard error or a variance, as in ``biomass_kg_se``."""
    infixed = {f"biomass{unit}{word}": unit for unit in _INFIXES}
    return Column(infixed | dict.fromkeys(_label(names).names, AS_BIOMASS), "weight", "t")


STAGES = ("prerecruits_2", "prerecruits_1", "recruits", "postrecruits")
STAGE_COLUMNS = tuple(
    f"{gear}{stage}{suffix}" for gear in ("", "pot_") for stage in STAGES for suffix in ("", "_cv")
)

COLUMNS: dict[str, Column] = {
    "year": _label("year survey_year akfin_survey_year calendar_year yr"),
    "crab_year": _label("crab_year crab_fishing_year"),
    "date": _label("date start_date start_time haul_date catch_activity_date week_end_date"),
    "longitude": _label(
        "longitude lon long lng mid_longitude longitude_dd start_longitude starting_longitude_dd "
        "longitude_dd_start station_longitude lon_dd long_dd decimal_longitude lon_deg long_deg "
        "longitude_deg lon_degrees longitude_degrees point_x"
    ),
    "latitude": _label(
        "latitude lat mid_latitude latitude_dd start_latitude starting_latitude_dd "
        "latitude_dd_start station_latitude lat_dd decimal_latitude lat_deg latitude_deg "
        "lat_degrees latitude_degrees point_y"
    ),
    "longitude_minutes": _label("longitude_minutes lon_min long_min longitude_min lon_minutes"),
    "latitude_minutes": _label("latitude_minutes lat_min latitude_min lat_minutes"),
    "longitude_seconds": _label("longitude_seconds lon_sec long_sec longitude_sec lon_seconds"),
    "latitude_seconds": _label("latitude_seconds lat_sec latitude_sec lat_seconds"),
    "east_west": _label("east_west ew hemisphere lon_hem lon_dir lon_ew"),
    "depth_m": _quantity("length", "m", "bottom_depth:m bot_depth:m depth:m"),
    "temperature_c": _quantity(
        "temperature", "c",
        "gear_temperature:c bottom_temperature:c bottom_temp:c bot_temp:c temperature",
    ),
    "simulated": _label("simulated"),
    "unit": _label("unit units weight_unit weight_units uom"),
    # Whose rows they are
    "species_code": _label("species_code sid race_code spp_code"),
    "species": _label(
        "species species_name species_group_name common_name common scientific_name scientific "
        "spp crab_species"
    ),
    "species_group": _label("species_group species_group_code"),
    "stock": _label("stock stock_name"),
    "district": _label("district district_code district_name"),
    "region": _label("region"),
    "survey": _label("survey srvy survey_name survey_definition_id"),
    # Surveys
    "hauljoin": _label("hauljoin haul_join_id haul_id"),
    "haul": _label("haul haul_number"),
    "cruise": _label("cruise cruise_number"),
    "vessel": _label(
        "vessel vessel_id vessel_number catcher_vessel_id vessel_adfg adfg vessel_name"
    ),
    "haul_type": _label("haul_type tow_code"),
    "performance": _label("performance"),
    "station": _label("gis_station station station_id"),
    "area_swept_nmi2": _quantity("area", "nmi2", "area_swept:nmi2 area_swept_variable:nmi2"),
    "net_width_m": _quantity("length", "m", "net_width:m"),
    "distance_km": _quantity("length", "km", "distance_fished:km distance"),
    "stratum": _label("stratum_name stratum strata"),
    "subarea": _label("subarea"),
    "area_nmi2": _quantity("area", "nmi2", "total_area:nmi2 stratum_area:nmi2 area"),
    "sex": _label("sex sex_text gender"),
    "maturity": _label("maturity"),
    "length_mm": _quantity(
        "length", "mm", "length:mm carapace_length:mm size:mm length_1mm:mm size_1mm:mm"
    ),
    "width_mm": _quantity("length", "mm", "width:mm carapace_width:mm width_1mm:mm"),
    "shell_condition": _label("shell_condition shell shell_text"),
    "clutch_size": _label("clutch_size clutch clutch_text"),
    "egg_condition": _label("egg_condition_text"),
    "calculated_weight_g": _quantity("weight", "g", "calculated_weight:g calculated_weight_1mm:g"),
    "sampling_factor": _label("sampling_factor"),
    "catch_kg": _quantity("weight", "kg", "catch wt weight catch_weight"),
    "number": _count("number estimated_number estimate_num_sum estimate_num number_fish count"),
    "group": _label("group size_group category mat_sex"),
    "number_per_nmi2": _quantity(
        "count per area", "nmi2",
        "number num_cpue:nmi2 crab_cpuenum:nmi2 cpue density abundance count crab no",
    ),
    "biomass_t_per_nmi2": _quantity(
        "weight per area", "tnmi2",
        "biomass wgt_cpue:tnmi2 crab_cpuewgt_mt:tnmi2 cpue_mt:tnmi2 crab_cpuewgt_lbs:lbnmi2 "
        "cpue wt_cpue density weight wt catch",
    ),
    "n_hauls": _label("n_hauls num_hauls"),
    "n_crab": _label("n_crab num_indivs crab_num"),
    # Series. totBIOMASS and totABUNDANCE are Stockhausen's; est is sdmTMB's, and estimate VAST's.
    "biomass_t": _quantity("weight", "t", "biomass:t tot_biomass:1000t est estimate"),
    "cv": _quantity(
        "share", "1",
        "cv:1 biomass_cv:1 cv_biomass:1 " + " ".join(f"biomass_{u}_cv:1" for u in _INFIXES),
    ),
    "log_se": _label("log_se se_log log_sd sd_log std_error_for_ln_estimate"),
    "biomass_se": _spread(
        "se", "biomass_se se_biomass biomass_sd std_biomass standard_error std_error se sd"
    ),
    "biomass_var": _spread("var", "biomass_var var_biomass biomass_variance variance var"),
    "abundance": _quantity("count", "crab", "abundance:crab tot_abundance:million"),
    "abundance_cv": _quantity("share", "1", "abundance_cv:1 cv_abundance:1"),
    **{
        name: _quantity("share", "1", f"{name}:1") if name.endswith("_cv") else _count(name)
        for name in STAGE_COLUMNS
    },
    "catch": _count("catch"),
    "lag_years": _label("lag_years"),
    # Fisheries
    "retained_t": _quantity("weight", "t", "retained retained_catch catch"),
    "retained_number": _count("retained_number"),
    "male_discard_mortality_t": _quantity("weight", "t", "male_discard_mortality"),
    "gear": _label("gear agency_gear_code gear_code gear_type"),
    "target": _label("target trip_target_name trip_target target_fishery fishery"),
    "stat_area": _label("stat_area adfg_stat_area_code adfg_stat_area stat_area_code"),
    "nmfs_area": _label("nmfs_area reporting_area_code reporting_area"),
    "vessels": _label("vessels n_vessels vessel_count number_of_vessels"),
    "bycatch_t": _quantity(
        "weight", "t",
        "bycatch estimated_crab_weight estimate_wt_sum:kg estimate_wt weight wt biomass catch",
    ),
    "mortality_t": _quantity("weight", "t", "mortality"),
    "withheld": _label("withheld confidential is_confidential confidential_flag"),
    "observed_pots": _count("observed_pots sampled_pots"),
    "pot_lifts": _count("pot_lifts"),
}  # fmt: skip

# The numbers that differ from crab to crab, which make up most of a long file.
_MEASURED = (
    "hauljoin species_code sex length length_mm length_1mm carapace_length carapace_length_mm size "
    "size_mm size_1mm width width_1mm weight shell_condition shell clutch_size clutch "
    "calculated_weight calculated_weight_g calculated_weight_1mm sampling_factor"
)
MEASURED_KEYS = frozenset(_label(_MEASURED).names)


class Convention(NamedTuple):
    """What some headers mean in one program's output, which is known by other headers."""

    marks: str
    meanings: dict[str, str]


_SHELLFISH_CPUE = {
    "cpue": "number_per_nmi2",
    "cpue_kg": "biomass_kg_per_nmi2",
    "cpue_lbs": "biomass_lb_per_nmi2",
}
CONVENTIONS = (
    # crabpack, and the other tables of NMFS's Shellfish Assessment Program
    Convention("cpue cpue_mt", _SHELLFISH_CPUE),
    Convention("cpue cpue_lbs", _SHELLFISH_CPUE),
    Convention("cpue cpue_kg count", _SHELLFISH_CPUE),
    # NMFS's public files of groundfish survey catches
    Convention("wtcpue sid", {"wtcpue": "biomass_kg_per_ha", "numcpue": "number_per_ha"}),
    Convention("log_est se", {"se": "log_se"}),  # sdmTMB
    Convention("time std_error_for_ln_estimate", {"time": "year"}),  # VAST
)

_WHEN = "year|date|cruise"
_HAUL = "hauljoin|haul"
_WHERE = "station|longitude+latitude"
# What each kind of table must have: "a|b" is either, "a+b" both. The first kind that fits wins.
KINDS = {
    "station densities": (_WHEN, _WHERE, "number_per_nmi2|biomass_t_per_nmi2"),
    "specimens": (_HAUL, "sex", "length_mm|width_mm"),
    "bycatch": ("crab_year|date|year", "gear", "bycatch_t"),
    "catch per haul": (_HAUL, "catch_kg"),
    "hauls": (_WHEN, f"{_WHERE}|stratum", "area_swept_nmi2|net_width_m+distance_km"),
    "pot effort": ("crab_year|year", "observed_pots", "pot_lifts"),
    "pot lengths": ("crab_year|year", "target", "sex", "length_mm"),
    "recruit series": ("year|crab_year", "recruits", "postrecruits", "catch"),
    "biomass series": ("year", "biomass_t", "cv|biomass_se|biomass_var|log_se"),
    "bycatch by target": ("crab_year", "target", "bycatch_t", "mortality_t"),
    "removals": ("crab_year|year", "retained_t"),
    "size composition": ("year", "sex", "length_mm", "shell_condition", "abundance"),
    "strata": ("stratum", "area_nmi2"),
}  # fmt: skip


def lacking(kind: str, columns: Collection[str]) -> list[str]:
    """List the needs of a kind that a table with these columns does not meet."""
    return [
        need
        for need in KINDS[kind]
        if not any(all(name in columns for name in way.split("+")) for way in need.split("|"))
    ]


def kinds_of(columns: Collection[str]) -> list[str]:
    """Say what a table is. One that lists each haul beside its crab is of two kinds."""
    fits = [kind for kind in KINDS if not lacking(kind, columns)]
    if "hauls" in fits and "stat_area" not in columns and "crab_year" not in columns:
        fits = [kind for kind in fits if kind != "bycatch"]  # hauls have a gear too
    is_result = any(name in columns for name in ("sex", "group", "biomass_t", "abundance"))
    if fits == ["strata"] and is_result:
        return []  # a table of results that mentions its area
    if "hauls" in fits and fits[0] in ("specimens", "catch per haul"):
        return ["hauls", fits[0]]
    return fits[:1]
