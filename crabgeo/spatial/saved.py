"""A fit of the spatial model as a file: plain JSON with a format number, and never a pickle.

The file holds the data and the seven estimates. The random effects are found again on loading,
and the likelihood and the index must then come out as they were saved. Every later release must
open format 1, so another model, or another key, needs another number.
"""

import hashlib
import json
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
import shapely
from pydantic import Field, model_validator

import crabgeo
from crabgeo.base.arrays import Floats
from crabgeo.base.errors import FitError, InputError, OutputError
from crabgeo.base.notes import SIMULATED, Level, Note, level_of
from crabgeo.base.output import new_file
from crabgeo.base.settings import Settings
from crabgeo.readers.files import read_bytes
from crabgeo.spatial.cells import Cells, Ground
from crabgeo.spatial.fitted import Fitted
from crabgeo.spatial.model.laplace import Laplace, one_thread
from crabgeo.spatial.model.parameters import Parameters
from crabgeo.spatial.model.search import Estimate
from crabgeo.spatial.observations import Choices, Observations, check_tows
from crabgeo.spatial.surface import Measure

FORMAT = 1
_KIND = "crabgeo spatial fit"
_AGAIN = "Fit the model again, and save it with --save."
_Year = Annotated[int, Field(ge=1900, le=2200)]
_Amount = Annotated[float, Field(ge=0)]
_Seven = Annotated[list[float], Field(min_length=7, max_length=7)]


class _Content(Settings):
    """Format 1, less the keys that name and seal it."""

    written_by: str
    stock: str
    species_code: int
    definition: Choices  # of the stock, from `definition_of`
    choices: Choices  # of the tows, from `choices_of`
    simulated: bool  # not left to a note, whose words may change
    group: str
    measure: Measure
    last_year: _Year
    parameters: dict[str, float]
    # This and the next are on the scale of `Parameters.vector`, in the order of its fields.
    covariance: Annotated[list[_Seven], Field(min_length=7, max_length=7)]
    gradient: _Seven
    objective: float
    index: list[tuple[_Year, _Amount, _Amount]]  # year, the whole stock's total, its log SD
    notes: list[tuple[Level, str]]
    design: list[tuple[_Year, _Amount | None, _Amount | None]]  # year, total, CV
    stations: list[tuple[str, float, float]]  # name, and km east and north in EPSG:3338
    tows: list[tuple[_Year, str, _Amount]]  # year, station, density per nmi²
    surveyed: str  # this and the next are well-known text, in degrees
    within_stock: str
    stations_beyond: list[tuple[float, float]]

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if set(self.parameters) != set(Parameters._fields):
            raise ValueError(f"parameters must be {', '.join(Parameters._fields)}")
        if not isinstance(self.choices.get("corners"), bool):
            raise ValueError("choices must tell of corners")
        if sorted({station for _, station, _ in self.tows}) != [s[0] for s in self.stations]:
            raise ValueError("stations must be those of the tows, in order")
        if len({tow[:2] for tow in self.tows}) < len(self.tows):
            raise ValueError("a station has two tows in one year")
        if any(year > self.last_year for year, _, _ in self.tows):
            raise ValueError("a tow is after last_year")
        if not {row[0] for row in self.design} <= {tow[0] for tow in self.tows}:
            raise ValueError("design has a year without tows")
        covariance = np.array(self.covariance)
        if np.linalg.eigvalsh(covariance).min() < -1e-9 or not covariance.any():
            raise ValueError("covariance is not that of a fit")
        return self


def write_fit(fit: Fitted, path: Path) -> None:
    """Write a fit, a key a line."""
    if path.suffix.lower() != ".json":
        raise OutputError(f"{path}: a fit is saved as .json.")
    seen, estimate = fit.observations, fit.estimate
    content = _Content(
        written_by=f"crabgeo {crabgeo.__version__}",
        stock=seen.stock,
        species_code=seen.species_code,
        definition=seen.definition,
        choices=fit.choices,
        simulated=SIMULATED in fit.notes,
        group=seen.group,
        measure=seen.measure,
        last_year=fit.last_year,
        parameters=estimate.parameters._asdict(),
        covariance=estimate.covariance.tolist(),
        gradient=estimate.gradient.tolist(),
        objective=estimate.objective,
        index=_index(fit).tolist(),
        notes=[(level_of(text), str(text)) for text in fit.notes if text != SIMULATED],
        design=_rows(seen.design),
        stations=_rows(seen.stations.reset_index()),
        tows=_rows(seen.tows),
        surveyed=shapely.to_wkt(seen.ground.surveyed, rounding_precision=-1),
        within_stock=shapely.to_wkt(seen.ground.within_stock, rounding_precision=-1),
        stations_beyond=seen.ground.stations_beyond.tolist(),
    ).model_dump(mode="json")
    keys = {"kind": _KIND, "format": FORMAT, "sha256": _seal(content), **content}
    lines = [f"{json.dumps(key)}: {_compact(value)}" for key, value in keys.items()]
    with new_file(path) as scratch:
        scratch.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")


def read_fit(path: Path) -> Fitted:
    """Read a fit, and check that it is whole and that this crabgeo finds the same likelihood."""
    content = _Content.checked(_unsealed(path), path.name)
    seen = _observations(content, path)
    check_tows(seen.tows, seen.stations, seen.group, content.last_year)
    estimate = Estimate(
        parameters=Parameters(**content.parameters),
        covariance=np.array(content.covariance),
        gradient=np.array(content.gradient),
        objective=content.objective,
    )
    mismatch = InputError(f"The estimates in {path.name} are not those of its data. {_AGAIN}")
    try:
        with one_thread(), np.errstate(over="raise", invalid="raise", divide="raise"):
            laplace = Laplace.of(seen.model(content.last_year), estimate.parameters)
            if not abs(laplace.objective - estimate.objective) < 1e-4:
                raise mismatch
    except (ArithmeticError, ValueError, FitError) as error:
        raise mismatch from error
    notes: list[str] = [Note(text, level) for level, text in content.notes]
    if content.simulated:
        notes.insert(0, SIMULATED)
    cells = Cells.of(seen.knots_km, seen.ground)
    fit = Fitted(seen, estimate, laplace.mode, content.last_year, cells, content.choices, notes)
    then, now = np.array(content.index), _index(fit)
    if then.shape != now.shape:
        raise mismatch
    if not np.allclose(then, now, rtol=1e-3, atol=0):
        changed = (
            f"The index from {path.name} is not the one that {content.written_by} saved in it. "
            "Figures made from it then will differ from those made now."
        )
        notes.append(Note(changed, "warning"))
    return fit


def _index(fit: Fitted) -> Floats:
    whole = fit.cells.nmi2
    return np.column_stack([fit.years, fit.total(whole), fit.log_sd(whole)])


def _unsealed(path: Path) -> dict[str, Any]:
    try:
        keys = json.loads(read_bytes(path))
    except (ValueError, RecursionError):
        keys = None
    if not isinstance(keys, dict) or keys.pop("kind", None) != _KIND:
        raise InputError(f"{path.name} is not a saved spatial fit, or is cut short. {_AGAIN}")
    version, seal = keys.pop("format", None), keys.pop("sha256", None)
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"{path.name} is of format {version}, which needs a newer crabgeo.")
    if version != FORMAT or seal != _seal(keys):
        raise InputError(f"{path.name} was changed after it was saved. {_AGAIN}")
    return keys


def _observations(content: _Content, path: Path) -> Observations:
    shapes = shapely.from_wkt([content.surveyed, content.within_stock], on_invalid="ignore")
    if not (shapely.is_valid(shapes).all() and (shapely.area(shapes) > 0).all()):
        raise InputError(f"The surveyed area in {path.name} is not a polygon. {_AGAIN}")
    stations = pd.DataFrame(content.stations, columns=["station", "x_km", "y_km"])
    design = pd.DataFrame(content.design, columns=["year", "total", "cv"])
    return Observations(
        stock=content.stock,
        species_code=content.species_code,
        definition=content.definition,
        group=content.group,
        measure=content.measure,
        tows=pd.DataFrame(content.tows, columns=["year", "station", "density"]),
        stations=stations.set_index("station"),
        ground=Ground(shapes[0], shapes[1], np.reshape(content.stations_beyond, (-1, 2))),
        design=design.astype({"total": float, "cv": float}),
    )


def _rows(table: pd.DataFrame) -> Any:
    return table.astype(object).where(table.notna(), None).to_numpy().tolist()


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def _seal(content: dict[str, Any]) -> str:
    return hashlib.sha256(_compact(content).encode()).hexdigest()
