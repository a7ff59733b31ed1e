"""The record of what a result was made from."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from crabgeo import __version__
from crabgeo.assessment.chain import Chain
from crabgeo.assessment.data import StockData
from crabgeo.base.output import sha256
from crabgeo.geo.boundaries import Boundary


def provenance_of(
    data: StockData, chain: Chain, year: int, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """List the settings, and each input with its hash."""
    hashes = data.inputs.hashes
    inputs = [{"name": f.name, "sha256": hashes.get(f) or sha256(f)} for f in data.files]
    for source in data.inputs.sources:
        if source.name.startswith("table "):
            digest = hashlib.sha256(source.rows.to_csv().encode()).hexdigest()
            inputs.append({"name": source.name, "sha256": digest})
    chosen = {name: _as_json(value) for name, value in settings.items() if value is not None}
    return {
        "crabgeo_version": __version__,
        "stock": data.stock.name,
        "simulated": chain.is_simulated,
        "settings": chosen | {"year": year, "index": data.group},
        "tier4": data.rule.model_dump(mode="json"),
        "stock_file": data.stock.model_dump(mode="json"),
        "inputs": inputs,
    }


def _as_json(value: Any) -> Any:
    """Describe a setting. A file goes by its name alone, so as to be the same anywhere."""
    if isinstance(value, list | tuple | range):
        return [_as_json(each) for each in value]
    if isinstance(value, str | Path):
        return ",".join(Path(part).name for part in str(value).split(","))
    if isinstance(value, bool | int | float):
        return value
    return value.name if isinstance(value, Boundary) else type(value).__name__
