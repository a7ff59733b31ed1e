"""Files of estimates: ``gmacs.par`` and ``Gmacsall.out``."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crabgeo.base.arrays import Floats
from crabgeo.base.errors import InputError
from crabgeo.base.notes import count, some
from crabgeo.size_model.gmacs.folder import matching
from crabgeo.size_model.gmacs.tokens import file_bytes, to_number
from crabgeo.size_model.run import Run

_VECTOR = re.compile(r"#\s*(\w+)(\[\d+\])*:\s*")
_OBJECTIVE = re.compile(r"(?:Objective function value =|^Total:)\s*(\S+)", re.MULTILINE)
_N_FREE = re.compile(r"Number of parameters = (\d{1,9})")
_TABLE = "Estimated parameters: dataframe"
_RENAMED = {"T_pars_est": "theta"}
_WITH_ROWS = ("theta", "G_pars_est", "M_pars_est", "S_pars_est", "log_vn", "survey_q", "log_add_cv")
REFIT = "Fit anew with --fit in size-model, and keep the result with --save-estimates."
_REMEDY = f"They are not the estimates of these inputs. {REFIT}"


@dataclass(frozen=True)
class Published:
    """A value for every parameter, with what else the file tells of the fit."""

    path: Path
    estimates: Floats
    standard_errors: Floats
    objective: float | None
    n_free: int | None


def estimates_file(folder: Path) -> Path | None:
    """Find the file with a folder's estimates."""
    found = matching(folder, "gmacs.par") or matching(folder, "gmacsall*.out")
    if len(found) > 1:
        names = some(path.name for path in found)
        raise InputError(f"{folder} holds several results: {names}. Keep one of them there.")
    return found[0] if found else None


def read_estimates(path: Path, run: Run) -> Published:
    """Read a file of estimates, of either kind."""
    text = file_bytes(path).decode("latin-1")
    lines = text.split("\n")
    if _TABLE in text:
        estimates, standard_errors = _from_results(path, lines, run)
    else:
        estimates = _from_par(path, lines, run)
        standard_errors = np.full(len(estimates), np.nan)
    objective, n_free = _OBJECTIVE.search(text), _N_FREE.search(lines[0])
    return Published(
        path=path,
        estimates=estimates,
        standard_errors=standard_errors,
        objective=to_number(objective[1]) if objective else None,
        n_free=int(n_free[1]) if n_free else None,
    )


def par_text(run: Run, estimates: Floats, heading: str) -> str:
    """Lay estimates out as in ``gmacs.par``, under a line of comment."""
    lines = [f"# {heading}"]
    for name, parameters in run.vectors.items():
        values = [estimates[run.parameters.places[parameter.name]] for parameter in parameters]
        lines += [f"# {name}:", " ".join(f"{value:.12g}" for value in values)]
    return "\n".join(lines) + "\n"


def changed_since(published: Published, run: Run) -> list[str]:
    """Name the fixed rows of the control file whose values are not those of the estimates."""
    parameters = run.parameters
    differs = ~np.isclose(published.estimates, parameters.start, rtol=1e-6, atol=1e-7)
    with_rows = {each.name for name in _WITH_ROWS for each in run.vectors[name]}
    return [name for name in parameters.named(differs & ~parameters.free) if name in with_rows]


def _from_par(path: Path, lines: list[str], run: Run) -> Floats:
    vectors: dict[str, list[float]] = {}
    current: list[float] = []
    for number, line in enumerate(lines, start=1):
        if heading := _VECTOR.fullmatch(line):
            current = vectors.setdefault(_RENAMED.get(heading[1], heading[1]), [])
        elif vectors:
            current += [_number(word, path, number) for word in line.partition("#")[0].split()]
    if not vectors:
        raise InputError(f"{path} is neither a gmacs.par nor a Gmacsall.out with estimates.")
    for name, parameters in run.vectors.items():
        found = len(vectors.get(name, []))
        if found != len(parameters):
            raise InputError(
                f"{path} has {count(found, 'value')} of {name}, and the inputs call for "
                f"{len(parameters):,}. {_REMEDY}"
            )
    return np.array([value for name in run.vectors for value in vectors.get(name, [])])


def _from_results(path: Path, lines: list[str], run: Run) -> tuple[Floats, Floats]:
    """Take the free parameters from the table, and the fixed ones from the control file."""
    start = next(place for place, line in enumerate(lines) if _TABLE in line) + 1
    headings = "".join(lines[start : start + 1]).split()[2:]  # after the count and the name
    if not {"Estimate", "Phase"} <= set(headings):
        raise InputError(f"{path}, line {start + 1}: the headings lack Estimate or Phase.")
    found, errors = [], []
    for number, line in enumerate(lines[start + 1 :], start=start + 2):
        if line.startswith(">EOD<"):
            break
        row = dict(zip(headings, line.partition(":")[2].split(), strict=False))
        if row and _number(row.get("Phase", ""), path, number) > 0:
            found.append(_number(row.get("Estimate", ""), path, number))
            errors.append(to_number(row.get("Standard_error", "")) or np.nan)
    free = run.parameters.free
    if len(found) != free.sum():
        raise InputError(
            f"{path} has {count(len(found), 'free parameter')}, and the inputs have "
            f"{free.sum():,}. {_REMEDY}"
        )
    estimates, standard_errors = run.parameters.start.copy(), np.full(len(free), np.nan)
    estimates[free], standard_errors[free] = found, errors
    return estimates, standard_errors


def _number(word: str, path: Path, line: int) -> float:
    value = to_number(word)
    if value is None:
        raise InputError(f"{path}, line {line}: {word[:30]!r} stands where a number should.")
    return value
