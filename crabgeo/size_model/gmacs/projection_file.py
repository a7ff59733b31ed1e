"""The projection file, as far as it sets the reference points."""

from crabgeo.size_model.gmacs.tokens import Tokens
from crabgeo.size_model.settings import Management, Observations, Structure


def read_management(tokens: Tokens, structure: Structure, observations: Observations) -> Management:
    """Read a projection file. What follows the control rule drives GMACS's MCMC, and is passed."""
    tokens.skip("the flag to compute MSY")
    directed = _directed_fleet(tokens, structure, observations)
    recruitment_years = _years(tokens, structure, "mean recruitment")
    tokens.skip("a year for the sex ratio", 2)
    fishing_years = _years(tokens, structure, "mean F")
    mortality_years = _years(tokens, structure, "M")
    season_years = _years(tokens, structure, "the seasons' shares")
    growth_year = _year(tokens, structure, "the year for growth", structure.first_year)
    selectivity_years = _years(tokens, structure, "selectivity")
    spr_target = tokens.number("the SPR target", 0.01, 0.99)
    tier = tokens.choice("the tier", {3: "Tier 3", 4: "Tier 4"})
    catches = [table for table in observations.catches if table.fleet == directed]
    if tier == "Tier 3" and not any(growth_year in table.year for table in catches):
        problem = (
            f"Tier 3 needs a catch row of {structure.fleets[directed]} in the year for growth, "
            f"{growth_year}. Choose a year in which it fished."
        )
        raise tokens.refuse("the tier", problem)
    management = Management(
        directed_fleet=directed,
        recruitment_years=recruitment_years,
        fishing_years=fishing_years,
        mortality_years=mortality_years,
        season_years=season_years,
        growth_year=growth_year,
        selectivity_years=selectivity_years,
        spr_target=spr_target,
        tier=3 if tier == "Tier 3" else 4,
        alpha=tokens.number("alpha", 0, 0.99),
        beta=tokens.number("beta", 0, 1),
        gamma=tokens.positive("gamma"),
        abc_share=tokens.number("the ABC's share of the OFL", 0, 1),
    )
    tokens.end(skipping=True)
    return management


def _directed_fleet(tokens: Tokens, structure: Structure, observations: Observations) -> int:
    fishing = {table.fleet for table in observations.catches}
    directed = None
    for fleet, name in enumerate(structure.fleets):
        field = f"the flag that holds {name} at its mean F"
        if tokens.flag(field):
            continue
        if directed is not None:
            raise tokens.refuse(field, "crabgeo supports only one directed fleet.")
        if fleet not in fishing:
            raise tokens.refuse(field, "That makes it the directed fleet, but it has no catch.")
        directed = fleet
    if directed is None:
        raise tokens.refuse(field, "Every fleet is held. Mark the directed fleet with a 0.")
    return directed


def _years(tokens: Tokens, structure: Structure, purpose: str) -> range:
    first = _year(tokens, structure, f"the first year for {purpose}", structure.first_year)
    return range(first, _year(tokens, structure, f"the last year for {purpose}", first) + 1)


def _year(tokens: Tokens, structure: Structure, field: str, earliest: int) -> int:
    year = tokens.integer(field) or structure.last_year
    if not earliest <= year <= structure.last_year:
        problem = f"It must be from {earliest} to {structure.last_year}, or 0 for the last year."
        raise tokens.refuse(field, problem)
    return year
