import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from rasterio.transform import from_origin
from scipy.io import netcdf_file

import crabgeo
from crabgeo.base import caps
from crabgeo.geo.bathymetry import depth_zones
from crabgeo.geo.projection import area_km2, unproject_xy

WINDOW = shapely.box(-172, 55, -170, 58)


def seabed(path, west=-180, sign=-1, crs="EPSG:4326", hole=False):
    """Write a seabed that falls 400 m for each degree south of 58°N."""
    if crs == "EPSG:4326":
        place, latitude = from_origin(west, 62, 0.1, 0.1), 61.95 - 0.1 * np.indices((100, 200))[0]
    else:
        place, (rows, columns) = from_origin(-1.4e6, 1.3e6, 2000, 2000), np.indices((400, 400))
        latitude = unproject_xy(-1.399e6 + 2000 * columns, 1.299e6 - 2000 * rows)[..., 1]
    values = sign * np.maximum(400 * (58 - latitude), 1)
    values[:, :90] = -9999 if hole else values[:, :90]
    height, width = values.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, place, "float32", -9999
    ) as raster:
        raster.write(values, 1)
    return path


def km2(path):
    return [
        area_km2(zone.intersection(WINDOW)) for zone in depth_zones(path, WINDOW, [200, 400, 1200])
    ]


TRUE_KM2 = [area_km2(shapely.box(-172, 57, -170, 57.5)), area_km2(shapely.box(-172, 55, -170, 57))]


@pytest.mark.parametrize("layout", [{}, {"sign": 1}, {"west": 180}, {"crs": "EPSG:3338"}])
def test_any_sign_longitudes_and_projection_give_true_areas(tmp_path, layout):
    assert km2(seabed(tmp_path / "depth.tif", **layout)) == pytest.approx(TRUE_KM2, rel=0.003)


def test_netcdf(tmp_path):
    rasterio.shutil.copy(seabed(tmp_path / "depth.tif"), tmp_path / "depth.nc", driver="netCDF")
    assert km2(tmp_path / "depth.nc") == pytest.approx(TRUE_KM2, rel=0.003)


def test_nodata_is_in_no_zone(tmp_path):
    assert km2(seabed(tmp_path / "depth.tif", hole=True)) == pytest.approx(np.divide(TRUE_KM2, 2))


def test_only_the_window_counts_against_the_limit(tmp_path, monkeypatch):
    path = seabed(tmp_path / "depth.tif")
    monkeypatch.setattr(caps.RASTER_CELLS, "most", 1000)  # of the file's 20,000
    assert km2(path)[0] > 0
    monkeypatch.setattr(caps.RASTER_CELLS, "most", 100)
    with pytest.raises(crabgeo.InputError, match="limit of 100 raster cells"):
        km2(path)


def test_own_depth_breaks_are_measured(tmp_path, slope):
    path = seabed(tmp_path / "depth.tif")
    found = crabgeo.compute_strata(
        "pigkc", slope, bathymetry=path, depth_breaks=[200, 700, 1200], boundary="slope-2"
    )
    assert found.stratum.tolist() == ["21", "22"]
    assert found.area_km2.tolist() == pytest.approx(found.measured_km2.tolist())
    assert found.n_stations.sum() == 28


@pytest.mark.parametrize("name", ["depth.tif", "depth.nc"])
@pytest.mark.parametrize(
    ("unit", "metres"), [("fathoms", 1.8288), ("ft", 0.3048), ("km", 1000), ("Meters (MLLW)", 1)]
)
def test_a_grids_own_unit_is_converted(tmp_path, name, unit, metres):
    folder = tmp_path / "new! grids"
    folder.mkdir()
    with rasterio.open(seabed(folder / "depth.tif", sign=-1 / metres), "r+") as raster:
        raster.units = [unit]
        heights = raster.read(1)
    with netcdf_file(folder / "depth.nc", "w") as file:
        axes = {"lat": 61.95 - 0.1 * np.arange(100), "lon": -179.95 + 0.1 * np.arange(200)}
        for (axis, degrees), way in zip(axes.items(), ("north", "east"), strict=True):
            file.createDimension(axis, len(degrees))
            file.createVariable(axis, "d", [axis])[:] = degrees
            file.variables[axis].units = f"degrees_{way}"
        for variable in ("quality", "elevation"):
            file.createVariable(variable, "f", list(axes))[:] = heights
        file.variables["elevation"].units = unit
    assert km2(folder / name) == pytest.approx(TRUE_KM2, rel=0.003)


def test_a_grid_of_something_else_is_refused(tmp_path):
    with rasterio.open(seabed(tmp_path / "depth.tif"), "r+") as raster:
        raster.update_tags(1, units="degC")
    with pytest.raises(crabgeo.InputError, match="'degC', which is no unit of depth"):
        km2(tmp_path / "depth.tif")
