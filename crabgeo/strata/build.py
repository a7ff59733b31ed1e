"""Which frame a stock, the tables and the options call for."""

from dataclasses import replace

import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import note
from crabgeo.geo.polygons import read_labelled
from crabgeo.readers.inputs import Inputs
from crabgeo.stocks.stock import Stock
from crabgeo.strata.coverage import warn_of_crowding, warn_of_far_pieces
from crabgeo.strata.design import Design, own_outlines
from crabgeo.strata.frame import Frame
from crabgeo.strata.polygon_frames import SLOPE_CODES, polygon_frame, slope_frame
from crabgeo.strata.recorded import recorded_strata
from crabgeo.strata.shelf_frame import shelf_frame


def build_frame(stock: Stock, inputs: Inputs, stations: pd.DataFrame, design: Design) -> Frame:
    """Lay out the strata that the stock, the user's tables and the options call for."""
    frame = _lay_out(stock, inputs, stations, design)
    warn_of_crowding(frame, stations)
    return replace(frame, own_outlines=own_outlines(stock))


def _lay_out(stock: Stock, inputs: Inputs, stations: pd.DataFrame, design: Design) -> Frame:
    on_shelf, years = stock.survey.kind == "shelf", sorted(set(stations.year.tolist()))
    if on_shelf and (design.bathymetry is not None or design.depth_breaks is not None):
        raise InputError("Bathymetry and depth breaks are for the slope; this is a shelf stock.")
    layer = None if design.polygons is None else read_labelled(design.polygons, "stratum")
    own_polygons = layer is not None and (on_shelf or not set(layer.index) <= SLOPE_CODES)
    if design.hot_spots and (own_polygons or not on_shelf):
        raise InputError("Hot spots need strata made of the shelf grid's cells.")
    if layer is not None:
        warn_of_far_pieces(layer.geometry)
    if own_polygons:
        if design.bathymetry is not None:
            raise InputError("Give either strata of your own or --bathymetry, not both.")
        for source in inputs.of("strata"):
            note(f"{source.name} was left aside, as the polygons are the strata.")
        return polygon_frame(stations, years, layer, design)
    recorded = recorded_strata(inputs, stations, on_shelf)
    if on_shelf:
        return shelf_frame(stock, stations, recorded, design)
    official = None if layer is None else layer.geometry
    return slope_frame(stock, stations, years, recorded, design, official)
