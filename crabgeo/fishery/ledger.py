"""Placed records, and the tables that may be drawn from them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Ints
from crabgeo.base.notes import CONFIDENTIAL, count, note
from crabgeo.fishery.confidential import FEWEST_VESSELS, Atoms, Cells, releasable
from crabgeo.fishery.places import UNLOCATED

MEASURES = ["number", "bycatch_t", "mortality_t"]
_OF_AN_ATOM = ["gear", "target", "group", "place", "share", "in_zone"]


class View(NamedTuple):
    """A table's columns, and whether it also holds what fell outside."""

    keys: tuple[str, ...]
    everywhere: bool = False


PARTS = View(("part",), everywhere=True)
BY_PLACE = View(("gear", "group", "stat_area"), everywhere=True)
# Whatever is asked for, these are taken to be public too, as far as they can be. An assessment's
# tables are among them, so they are safe side by side.
_STANDARD = (
    View(()),
    View(("gear",)),
    View(("gear", "group")),
    PARTS,
    View(("gear", "zone")),
    View(("target",)),
    View(("gear", "target")),
    View(("gear", "stat_area")),
    BY_PLACE,
)


class Ledger:
    """Bycatch by year, ready to be added up in any way that keeps the rule of three vessels."""

    def __init__(self, rows: pd.DataFrame, year: str = "crab_year", confidential: bool = False):
        self.year, self.confidential = year, confidential
        self.rows = rows.assign(atom=rows.groupby([year, *_OF_AN_ATOM], dropna=False).ngroup())
        self._verdicts: dict[View, Bools] = {}

    @property
    def needs_masking(self) -> bool:
        """Whether any single record is of too few vessels to be shown."""
        return not self.confidential and bool((self.rows.vessels < FEWEST_VESSELS).any())

    def table(self, view: View) -> pd.DataFrame:
        """Add the bycatch up by year and the view's columns."""
        pieces, cell = self._cells(view)
        table = pieces[MEASURES].groupby(cell).sum(skipna=False)
        if self.confidential:
            note(CONFIDENTIAL)
        elif self.needs_masking:
            weight_shown, mortality_shown = self._shown(view).T
            table[~weight_shown] = np.nan
            table["mortality_t"] = table.mortality_t.where(mortality_shown)
        labels = pieces[[self.year, *view.keys]].groupby(cell).first(skipna=False)
        return labels.join(table).assign(withheld=table.bycatch_t.isna()).reset_index(drop=True)

    def note_parts(self) -> None:
        """Account for the whole input: inside, unlocated and outside."""
        rows, parts = self.rows, self.table(PARTS)
        if (parts.part == "inside").all() or (parts.part == UNLOCATED).all():
            return
        if parts.withheld.any():
            unlocated = count(((rows.place == UNLOCATED) & (rows.share > 0)).sum(), "row")
            outside = count((rows.share < 1).sum(), "row")
            note(
                f"Bycatch in {unlocated} has no location and stays in the totals; that in "
                f"{outside} is wholly or partly outside. --by part gives what may be shown."
            )
            return
        weight = parts.groupby("part").bycatch_t.sum()
        inside, unlocated, outside = (weight.get(p, 0) for p in ("inside", UNLOCATED, "outside"))
        note(
            f"Of {weight.sum():,.6g} t of bycatch, {inside:,.6g} t is inside, {unlocated:,.6g} t "
            f"is unlocated and stays in the totals, and {outside:,.6g} t is outside."
        )

    @cached_property
    def _atoms(self) -> pd.DataFrame:
        none = self.rows.bycatch_t.eq(0) & self.rows.number.isna()
        atoms = self.rows.assign(number=self.rows.number.mask(none, 0)).groupby("atom")
        facts = atoms[[self.year, *_OF_AN_ATOM, "rate"]].first(skipna=False)
        sums = atoms[["number", "bycatch_t"]].sum(skipna=False)
        return facts.join(sums).assign(least=atoms.vessels.max())

    @cached_property
    def _pieces(self) -> pd.DataFrame:
        """Cut each atom into what is in the zone, elsewhere inside, and outside."""
        atoms = self._atoms.rename(columns={"place": "stat_area"}).reset_index()
        located = atoms.stat_area != UNLOCATED
        inside = atoms[located].assign(part="inside")
        pieces = [
            inside.assign(zone="inside_pihcz", weight=inside.in_zone),
            inside.assign(zone="outside_pihcz", weight=inside.share - inside.in_zone),
            atoms.assign(part=UNLOCATED, zone=UNLOCATED, weight=atoms.share)[~located],
            atoms.assign(part="outside", zone="outside", weight=1 - atoms.share),
        ]
        rows = pd.concat(pieces, ignore_index=True)
        rows["weight"] = rows.weight.where(rows.weight > 1e-9, 0)
        rows["mortality_t"] = rows.bycatch_t * rows.rate
        rows[MEASURES] = (
            rows[MEASURES].mul(rows.weight, axis="index").where(rows.weight > 0, 0, axis=0)
        )
        return rows

    def _cells(self, view: View) -> tuple[pd.DataFrame, Ints]:
        """Give a view's pieces, and the row of its table that each belongs to."""
        pieces = self._pieces
        # A gear or a zone without bycatch is a zero; a stat area or a target not fished is no row.
        kept = pieces.weight > 0
        if not view.everywhere:
            kept |= not {"stat_area", "target"} & set(view.keys)
            kept &= pieces.part != "outside"
        pieces = pieces[kept]
        return pieces, pieces.groupby([self.year, *view.keys], dropna=False).ngroup().to_numpy()

    def _shown(self, view: View) -> Bools:
        standard = next((s for s in _STANDARD if _same(s, view)), None)
        if view not in self._verdicts:
            views = [view if each is standard else each for each in _STANDARD]
            views += [] if standard else [view]
            found = dict(zip(views, self._decide(views), strict=True))
            self._verdicts |= found if standard else {view: found[view]}
        return self._verdicts[view]

    def _decide(self, views: Sequence[View]) -> list[Bools]:
        layouts = [self._cells(view) for view in views]
        verdicts = [np.ones((cell.max(initial=-1) + 1, 2), bool) for _, cell in layouts]
        for year, atoms in self._atoms.groupby(self.year):
            facts = self._facts(atoms)
            if not facts.too_few(np.eye(len(atoms))).any():
                continue
            tables, places = [], []
            for view, (pieces, cell) in zip(views, layouts, strict=True):
                own = (pieces[self.year] == year).to_numpy()
                numbers, first, row = np.unique(cell[own], return_index=True, return_inverse=True)
                sums = np.zeros((len(numbers), len(atoms)))
                atom, weight = (pieces[name].to_numpy()[own] for name in ("atom", "weight"))
                np.add.at(sums, (row, atom - atoms.index[0]), weight)
                labels = [pd.factorize(pieces[key][own])[0][first] for key in view.keys]
                tables.append(Cells(np.reshape(labels, (len(labels), len(first))).T, sums))
                places.append(numbers)
            for verdict, rows, shown in zip(
                verdicts, places, releasable(facts, tables), strict=True
            ):
                verdict[rows] = shown
        return verdicts

    def _facts(self, atoms: pd.DataFrame) -> Atoms:
        rows = self.rows[self.rows.atom.isin(atoms.index) & self.rows.vessel.notna()]
        vessel, names = pd.factorize(rows.vessel)
        fleet = np.zeros((len(atoms), len(names)), bool)
        fleet[rows.atom - atoms.index[0], vessel] = True
        empty = (atoms.bycatch_t == 0) & ~(atoms.number > 0)
        return Atoms(fleet, atoms.least.to_numpy(), atoms.rate.to_numpy(), empty.to_numpy())


def _same(one: View, other: View) -> bool:
    return (set(one.keys), one.everywhere) == (set(other.keys), other.everywhere)
