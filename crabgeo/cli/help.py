"""What ``--help`` prints: each command's summary, its options by subject, and an example."""

import re
from typing import Any

from typer.core import TyperCommand

from crabgeo.cli.options import AREA, BYCATCH, RULE, STRATA

EXAMPLES = {
    "demo": "",
    "assess": "pigkc crabgeo-data/slope --out golden",
    "check": "pigkc crabgeo-data/slope",
    "regions": "pihcz pihcz+10nmi --out zones.gpkg",
    "assign": "hauls.csv --out placed.xlsx",
    "strata": "pibkc --boundary pribilof-district",
    "survey": "pigkc crabgeo-data/slope --by subarea --out survey.xlsx",
    "distribution": "pibkc crabgeo-data/pibkc --group all_male",
    "bycatch": "pibkc --by gear --recent-years 5",
    "smooth": "series.csv --figure fit.png",
    "spatial": "pibkc crabgeo-data/pibkc --index all_male --save fit.json",
    "ofl": "pibkc --bmsy-years 1990-1997",
    "sensitivity": "pigkc --boundary assessed --boundary slope-2",
    "explore": "pibkc crabgeo-data/pibkc --index all_male",
    "csa": "recruits.csv --fix q=1",
    "size-model": "crabgeo-data/gmacs-smbkc --table biomass",
    "project": "crabgeo-data/gmacs-smbkc --years 10",
    "harvest": "bbrkc crabgeo-data/gmacs-bbrkc --mean-weight 6.5lb",
    "init": "pibkc mine",
    "fetch": "slope",
    "map regions": "pribilof-district pihcz --out regions.png",
    "map strata": "pibkc --year 2024 --out strata.png",
    "map density": "pigkc crabgeo-data/slope --out density.png",
    "map temperature": "pigkc crabgeo-data/slope --out temperature.png",
    "map bycatch": "pibkc crabgeo-demo/inputs --sum --out bycatch.png",
}

# In a longer list, the options that many commands share stand under headings.
_MOST_IN_ONE_LIST = 20
_HEADINGS = (
    dict.fromkeys(AREA | STRATA, "Boundary and strata")
    | dict.fromkeys(RULE.keys() - {"year"}, "Biomass series and status")
    | dict.fromkeys(BYCATCH, "Bycatch")
)


class Command(TyperCommand):
    """A command whose help is for people who do not read Python's types."""

    def get_short_help_str(self, limit: int = 45) -> str:
        """Give the whole first sentence, which the list of commands wraps."""
        return re.split(r"(?<=\.)\s", self.help or "")[0]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """List the arguments, the command's own options, and then each shared group."""
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        is_long = len(self.params) > _MOST_IN_ONE_LIST
        parameter: Any
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "argument":
                sections["Arguments"].append((parameter.metavar, parameter.help))
            elif record := parameter.get_help_record(ctx):
                heading = _HEADINGS.get(parameter.name, "Options") if is_long else "Options"
                sections.setdefault(heading, []).append(record)
        sections["Options"].append(("--verbose", "List every note on what was used and assumed."))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """End with an example, on one line so that it can be pasted."""
        name = ctx.command_path.removeprefix("crabgeo ")
        with formatter.section("Example"):
            formatter.write(f"  crabgeo {name} {EXAMPLES[name]}".rstrip() + "\n")
