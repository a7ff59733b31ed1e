"""Remake data/backdrop/ from Natural Earth's land and ETOPO5, both in the public domain.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    apt-get download ferret-datasets && dpkg -x ferret-datasets_*.deb ferret
    python scripts/make_backdrop.py package/land-10m.json \
        ferret/usr/share/ferret-vis/data/etopo5.cdf
"""

import json
import sys
from pathlib import Path

import numpy as np
import rasterio
import shapely
from rasterio.transform import from_origin
from scipy.io import netcdf_file
from shapely.affinity import translate

OUT = Path(__file__).parents[1] / "data" / "backdrop"
WEST, SOUTH, EAST, NORTH = -205, 47, -140, 73  # longitudes run on past 180°W


def outlines(topojson: Path) -> list[np.ndarray]:
    """Decode each land mass's outer ring, with longitudes that do not jump at 180°."""
    world = json.loads(topojson.read_text())
    scale, origin = world["transform"]["scale"], world["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in world["arcs"]]
    rings = []
    for outer, *_ in world["objects"]["land"]["geometries"][0]["arcs"]:
        ring = np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in outer])
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
        rings.append(ring)
    return rings


def write_land(topojson: Path) -> None:
    window = shapely.box(WEST, SOUTH, EAST, NORTH)
    pieces = [
        translate(shapely.Polygon(ring).buffer(0), turn).intersection(window)
        for ring in outlines(topojson)
        if len(ring) > 3 and ring[:, 1].max() > SOUTH
        for turn in (-720, -360, 0)
    ]
    land = shapely.set_precision(shapely.union_all(pieces), 0.001)
    (OUT / "land.wkt").write_text(shapely.to_wkt(land, rounding_precision=3) + "\n")


def write_depth(etopo5: Path) -> None:
    rows = slice((SOUTH + 90) * 12, (NORTH + 90) * 12 + 1)
    columns = slice((WEST + 360) * 12, (EAST + 360) * 12 + 1)
    with netcdf_file(etopo5, mmap=False) as source:
        elevation = source.variables["ROSE"].data[rows, columns][::-1].astype("int16")
    height, width = elevation.shape
    step = 1 / 12
    transform = from_origin(WEST + 360 - step / 2, NORTH + step / 2, step, step)
    with rasterio.open(
        OUT / "etopo5.tif", "w", "GTiff", width, height, 1, "EPSG:4326", transform, "int16",
        compress="deflate", predictor=2,
    ) as raster:  # fmt: skip
        raster.write(elevation, 1)


if __name__ == "__main__":
    write_land(Path(sys.argv[1]))
    write_depth(Path(sys.argv[2]))
