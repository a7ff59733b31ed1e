"""A GMACS folder: which files it holds, and which version of GMACS they were written for."""

import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from crabgeo.base.errors import InputError, WrongTypeError
from crabgeo.base.notes import SIMULATED, note, some, warn
from crabgeo.size_model.gmacs.control_file import read_control
from crabgeo.size_model.gmacs.data_file import read_data
from crabgeo.size_model.gmacs.layouts import LAYOUTS, TOO_NEW, VERSION, Layout, parse_version
from crabgeo.size_model.gmacs.projection_file import read_management
from crabgeo.size_model.gmacs.tokens import Refusal, Tokens, file_bytes
from crabgeo.size_model.run import Run

_KINDS = {"data": ".dat", "control": ".ctl", "projection": ".prj"}
_CHECKED_VERSIONS = (14, 17, 20, 32, 34)
_LIGHTEST_ADULT_T, _HEAVIEST_CRAB_T = 5e-5, 0.02
_EVERY_PHASE = 10_000
# GMACS writes these beside the inputs.
_OUTPUTS = ("gmacs_in.", "gmacs_files_in.", "admodel.", "checkfile.")


@dataclass(frozen=True)
class _Files:
    data: Tokens
    control: Tokens
    projection: Tokens
    main: Tokens | None

    @property
    def all(self) -> list[Tokens]:
        return [each for each in (self.data, self.control, self.projection, self.main) if each]

    def rewind(self) -> None:
        for tokens in self.all:
            tokens.taken = 0


@dataclass(frozen=True)
class _Switches:
    """What ``gmacs.dat`` says beyond the names of the files."""

    stock_name: str = ""
    last_phase: int = _EVERY_PHASE
    jitters: bool = False
    starts_from_pin_file: bool = False


def is_run(folder: Path) -> bool:
    """Tell whether a folder looks like a GMACS run."""
    return folder.is_dir() and bool(matching(folder, "gmacs.dat") or matching(folder, "*.ctl"))


def matching(folder: Path, pattern: str) -> list[Path]:
    """Find a folder's files as Windows would, whatever their case."""
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None
    visible = [path for path in files if not path.name.startswith(".")]
    return [path for path in visible if Path(path.name.lower()).match(pattern)]


def read_run(folder: str | os.PathLike[str], version: str | None = None) -> Run:
    """Read a folder's inputs, in the one layout that they fit."""
    if not isinstance(folder, str | os.PathLike):
        raise WrongTypeError(f"A GMACS run is the path of a folder, not {type(folder).__name__}.")
    folder = Path(folder)
    if not os.path.isdir(folder):  # noqa: PTH112, which would raise on a long name
        raise InputError(f"{folder} is not a folder. Give the folder that holds gmacs.dat.")
    stated = None if version is None else parse_version(version)
    files = _open(folder)
    layout = _layout(folder, files)
    run, switches = _read(folder, files, layout, _version(folder, layout, stated))
    if run.simulated:
        note(SIMULATED)
    heaviest = run.control.weight_t.max()
    if not _LIGHTEST_ADULT_T <= heaviest <= _HEAVIEST_CRAB_T:
        warn(
            f"The heaviest crab in the control file weighs {heaviest:g}. crabgeo labels weights as "
            "tonnes and numbers as single crab, whatever gmacs.dat says. Check the run's units."
        )
    if run.version not in _CHECKED_VERSIONS:
        note(f"crabgeo has been compared with no results of GMACS 2.20.{run.version} itself.")
    if switches.jitters:
        note("gmacs.dat asks for a jittered start. crabgeo jitters only with --jitter.")
    if switches.starts_from_pin_file:
        note("gmacs.dat names a pin file. A fit starts from the control file's values instead.")
    return run


def _open(folder: Path) -> _Files:
    if found := matching(folder, "gmacs.dat"):
        main = Tokens(found[0])
        data, control, projection = (Tokens(_named_file(main, kind)) for kind in _KINDS)
        return _Files(data, control, projection, main)
    data, control, projection = (Tokens(_only_file(folder, kind)) for kind in _KINDS)
    return _Files(data, control, projection, None)


def _named_file(main: Tokens, kind: str) -> Path:
    field = f"the name of the {kind} file"
    name = PureWindowsPath(main.word(field))
    if name.anchor or len(name.parts) != 1:
        raise main.refuse(field, "Put the file beside gmacs.dat, and give its name alone.")
    files = matching(main.path.parent, "*")
    exact = [path for path in files if path.name == name.name]
    alike = [path for path in files if path.name.lower() == name.name.lower()]
    if not exact and len(alike) != 1:
        raise main.refuse(field, "The folder has no such file.")
    return (exact or alike)[0]


def _only_file(folder: Path, kind: str) -> Path:
    suffix = _KINDS[kind]
    found = matching(folder, f"*{suffix}")
    inputs = [path for path in found if not path.name.lower().startswith(_OUTPUTS)]
    if len(inputs) != 1:
        names = some(path.name for path in inputs) or "none"
        raise InputError(
            f"{folder} has no gmacs.dat, so it must hold one {suffix} file, the {kind} file of a "
            f"GMACS run. It holds {names}."
        )
    return inputs[0]


def _layout(folder: Path, files: _Files) -> Layout:
    """Find the layout that passes every check, or raise the error of that which got furthest."""
    fitting: list[Layout] = []
    failures: list[tuple[int, Refusal]] = []
    for layout in (*LAYOUTS, TOO_NEW):
        try:
            _read(folder, files, layout, layout.versions[-1])
            fitting.append(layout)
        except Refusal as refusal:
            if layout != TOO_NEW:
                failures.append((sum(tokens.taken for tokens in files.all), refusal))
    if fitting == [TOO_NEW]:
        raise InputError(
            f"{folder} is written for {TOO_NEW}, which crabgeo does not support: that version "
            f"changes how sizes of bycatch are fitted. Use files for {LAYOUTS[-1]} or earlier."
        )
    if not fitting:
        raise max(failures, key=lambda failure: failure[0])[1]
    if len(fitting) > 1:
        raise InputError(f"{folder} can be read as {some(fitting)}. Check its counts of rows.")
    return fitting[0]


def _read(folder: Path, files: _Files, layout: Layout, version: int) -> tuple[Run, _Switches]:
    files.rewind()
    structure, observations = read_data(files.data, layout)
    control = read_control(files.control, layout, structure, observations)
    management = read_management(files.projection, structure, observations)
    switches = _switches(files.main, layout) if files.main else _Switches()
    run = Run(
        folder=folder,
        stock_name=switches.stock_name,
        version=version,
        last_phase=switches.last_phase,
        structure=structure,
        observations=observations,
        control=control,
        management=management,
    )
    return run, switches


def _switches(main: Tokens, layout: Layout) -> _Switches:
    for field in (*(f"the {kind} file" for kind in _KINDS), "the weight unit", "the number unit"):
        main.word(field)
    stock_name = main.word("the stock's name")
    if layout.flag_before_jitter:
        main.skip("the flag before the jitter flag")
    jitters = main.number("the jitter flag") != 0
    main.skip("the jitter's SD")
    main.skip("an output flag", 5)
    if main.number("the number of years to peel") != 0:
        problem = "crabgeo supports only 0. Peel years with --retrospective."
        raise main.refuse("the number of years to peel", problem)
    last_phase = main.integer("the last phase")
    main.skip("the limit on evaluations")
    main.skip("the flag for reference points")
    uses_pin_file = main.number("the flag for a pin file") != 0
    main.skip("the verbosity")
    main.end()
    return _Switches(stock_name, last_phase, jitters, uses_pin_file)


def _version(folder: Path, layout: Layout, stated: int | None) -> int:
    """Take the version from the user, else from the results, else as the layout's newest."""
    if stated is not None:
        if stated not in layout.versions:
            raise InputError(f"{folder} is written for {layout}, not for 2.20.{stated}.")
        return stated
    if len(layout.versions) == 1:
        return layout.versions[0]
    for pattern in ("gmacs.par", "gmacsall*.out"):  # of a gmacs.par, only crabgeo's has one
        headings = [file_bytes(path).partition(b"\n")[0] for path in matching(folder, pattern)]
        found = [VERSION.search(heading.decode("latin-1")) for heading in headings]
        reported = {int(each[1]) for each in found if each} & set(layout.versions)
        if len(reported) == 1:
            return reported.pop()
    warn(
        f"The files fit {layout}, whose likelihoods differ, and no Gmacsall.out says which. "
        f"They are taken as 2.20.{layout.versions[-1]}. State another with --gmacs-version "
        "in size-model."
    )
    return layout.versions[-1]
