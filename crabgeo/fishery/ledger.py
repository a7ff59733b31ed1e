"""Located records of catch, and the tables that may be drawn from them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Bools, Ints
from crabgeo.base.notes import CONFIDENTIAL, note
from crabgeo.fishery.confidential import FEWEST_VESSELS, Atoms, Release
from crabgeo.fishery.places import UNLOCATED, is_stat_area

MEASURES = ["number", "bycatch_t", "mortality_t"]
_OF_AN_ATOM = [
    "gear", "target", "group", "site", "counted", "in_pihcz", "share", "in_zone", "kept_whole",
]  # fmt: skip


class View(NamedTuple):
    """A table's columns, and whether it also holds what fell outside."""

    keys: tuple[str, ...]
    everywhere: bool = False


PARTS = View(("part",), everywhere=True)
BY_GROUP = View(("gear", "group"))
BY_SITE = View(("gear", "group", "site", "part"), everywhere=True)
# Whatever is asked for, these tables of the stock's own area are taken to be public too, as far as
# they can be. Every other table must be safe beside them, and beside all that were drawn before.
_STANDARD = (
    View(()),
    View(("gear",)),
    BY_GROUP,
    PARTS,
    View(("gear", "zone")),
    View(("target",)),
    View(("gear", "target")),
    View(("gear", "stat_area")),
    BY_SITE,
)


class _Cells(NamedTuple):
    """A view's pieces of atoms, and the row of its table that each belongs to."""

    pieces: pd.DataFrame
    row: Ints


class Ledger:
    """Catch by year, ready to be added up in any way that keeps the rule of three vessels.

    ``rows`` are located records with their share ``in_pihcz``. In a ledger of another boundary or
    zone they also have the ``share`` that counts, the share ``in_zone``, and ``kept_whole`` where
    their place may not be used.
    """

    def __init__(
        self,
        rows: pd.DataFrame,
        year: str = "crab_year",
        confidential: bool = False,
        zone: str = "pihcz",
    ) -> None:
        self.year, self.confidential, self.zone = year, confidential, zone
        self._is_own = "share" not in rows
        if self._is_own:
            rows = rows.assign(share=rows.counted * 1.0, in_zone=rows.in_pihcz, kept_whole=False)
        self.rows = rows.assign(atom=rows.groupby([year, *_OF_AN_ATOM], dropna=False).ngroup())
        self._verdicts: dict[tuple[View, bool], Bools] = {}

    @cached_property
    def guarded_years(self) -> frozenset[int]:
        """The years in which some catch, at its own position, is of too few vessels to be shown."""
        doubtful = self.rows.atom.isin(self.rows.atom[self.rows.vessels < FEWEST_VESSELS])
        if self.confidential or not doubtful.any():
            return frozenset()
        finest = self.rows[doubtful].groupby(["atom", "longitude", "latitude"], dropna=False)
        fleet = np.maximum(finest.vessel.nunique(), finest.vessels.max())
        return frozenset(finest[self.year].first()[fleet < FEWEST_VESSELS])

    @property
    def needs_masking(self) -> bool:
        """Whether any year has a secret."""
        return bool(self.guarded_years)

    def table(self, view: View) -> pd.DataFrame:
        """Add the catch up by year and the view's columns."""
        ordered = _standard_order(view)
        pieces, row = self._cells(ordered, self._is_own)
        table = pieces[MEASURES].groupby(row).sum(skipna=False)
        if self.confidential:
            note(CONFIDENTIAL)
        elif self.needs_masking:
            weight_shown, mortality_shown = self._shown(ordered).T
            table[~weight_shown] = np.nan
            table["mortality_t"] = table.mortality_t.where(mortality_shown)
        keys = [self.year, *view.keys]
        table = pieces[keys].groupby(row).first(skipna=False).join(table)
        table["withheld"] = table.bycatch_t.isna()
        return table.sort_values(keys, kind="stable", ignore_index=True)

    def site_withheld(self) -> Bools:
        """Mark the records of which it may not be told how much fell at their site."""
        if not self.needs_masking:
            return np.zeros(len(self.rows), bool)
        pieces, row = self._cells(BY_SITE, self._is_own)
        hidden = ~self._shown(BY_SITE)[row, 0]
        return np.asarray(self.rows.atom.isin(pieces.atom[hidden]))

    @cached_property
    def _atoms(self) -> pd.DataFrame:
        none = self.rows.bycatch_t.eq(0) & self.rows.number.isna()
        atoms = self.rows.assign(number=self.rows.number.mask(none, 0)).groupby("atom")
        facts = atoms[[self.year, *_OF_AN_ATOM, "rate"]].first(skipna=False)
        sums = atoms[["number", "bycatch_t"]].sum(skipna=False)
        return facts.join(sums).assign(least=atoms.vessels.max())

    @cached_property
    def _own_pieces(self) -> pd.DataFrame:
        atoms = self._atoms
        own = atoms.assign(share=atoms.counted * 1.0, in_zone=atoms.in_pihcz, kept_whole=False)
        return _pieces_of(own, "pihcz")

    @cached_property
    def _pieces(self) -> pd.DataFrame:
        return _pieces_of(self._atoms, self.zone)

    def _cells(self, view: View, own: bool) -> _Cells:
        pieces = self._own_pieces if own else self._pieces
        kept = pieces.weight > 0
        if not view.everywhere:
            # A gear or a zone without catch is a zero; a stat area or target not fished is no row.
            kept |= not {"stat_area", "target"} & set(view.keys)
            kept &= pieces.part != "outside"
        pieces = pieces[kept]
        row = pieces.groupby([self.year, *view.keys], dropna=False).ngroup()
        return _Cells(pieces, row.to_numpy())

    def _shown(self, view: View) -> Bools:
        """Decide on a view, after all that have an earlier claim."""
        wanted = view, self._is_own
        queue = [(each, own) for own in dict.fromkeys([True, self._is_own]) for each in _STANDARD]
        for turn in (*queue, wanted):
            if wanted in self._verdicts:
                break
            if turn not in self._verdicts:
                self._verdicts[turn] = self._decide(self._cells(*turn))
        return self._verdicts[wanted]

    def _decide(self, cells: _Cells) -> Bools:
        shown = np.ones((cells.row.max(initial=-1) + 1, 2), bool)
        year_of, atom, weight = (
            cells.pieces[name].to_numpy() for name in (self.year, "atom", "weight")
        )
        for year, (atoms, release) in self._releases.items():
            own = year_of == year
            rows, place = np.unique(cells.row[own], return_inverse=True)
            sums = np.zeros((len(rows), len(atoms)))
            np.add.at(sums, (place, atom[own] - atoms[0]), weight[own])
            if len(rows):
                shown[rows] = release.decide(sums)
        return shown

    @cached_property
    def _releases(self) -> dict[int, tuple[pd.Index, Release]]:
        """The atoms of each year that has a secret, and what was released of them so far."""
        releases = {}
        for year, atoms in self._atoms.groupby(self.year):
            rows = self.rows[(self.rows[self.year] == year) & self.rows.vessel.notna()]
            vessel, names = pd.factorize(rows.vessel)
            fleet = np.zeros((len(atoms), len(names)), bool)
            fleet[rows.atom - atoms.index[0], vessel] = True
            empty = (atoms.bycatch_t == 0) & ~(atoms.number > 0)
            facts = Atoms(fleet, atoms.least.to_numpy(), atoms.rate.to_numpy(), empty.to_numpy())
            if facts.small.any():
                releases[year] = atoms.index, Release(facts)
        return releases


def _pieces_of(atoms: pd.DataFrame, zone: str) -> pd.DataFrame:
    """Cut each atom into what is in the zone, elsewhere inside, unlocated and outside."""
    atoms = atoms.reset_index()
    atoms["stat_area"] = atoms.site.where(is_stat_area(atoms.site), UNLOCATED)
    located = (atoms.stat_area != UNLOCATED) & ~atoms.kept_whole
    inside = atoms[located].assign(part="inside")
    pieces = [
        inside.assign(zone=f"inside_{zone}", weight=inside.in_zone),
        inside.assign(zone=f"outside_{zone}", weight=inside.share - inside.in_zone),
        atoms.assign(part=UNLOCATED, zone=UNLOCATED, weight=atoms.share)[~located],
        atoms.assign(part="outside", zone="outside", weight=1 - atoms.share),
    ]
    rows = pd.concat(pieces, ignore_index=True)
    rows["weight"] = rows.weight.where(rows.weight > 1e-9, 0)
    rows["mortality_t"] = rows.bycatch_t * rows.rate
    shared = rows[MEASURES].mul(rows.weight, axis="index")
    rows[MEASURES] = shared.where(rows.weight > 0, 0, axis="index")
    return rows


def _standard_order(view: View) -> View:
    """Give the standard view that has the same columns in any order, or else the view itself."""
    for standard in _STANDARD:
        if set(standard.keys) == set(view.keys) and standard.everywhere == view.everywhere:
            return standard
    return view
