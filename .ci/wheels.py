"""Check that crabgeo[all] installs without a compiler on Windows and macOS.

    python .ci/wheels.py [PYTHON...]

uv resolves the dependencies from wheels alone, for each Python among the classifiers in
pyproject.toml or for those given. It looks where pip is set to look, and installs nothing.
"""

import ast
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

PROJECT = Path(__file__).parent.parent / "pyproject.toml"
PLATFORMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "macOS on Apple silicon": "aarch64-apple-darwin",
    "macOS on Intel": "x86_64-apple-darwin",
}
MACOS = "15.0"  # the oldest for which rasterio has Intel wheels from Python 3.14 on
PIP_SETTINGS = ("index-url", "extra-index-url", "find-links", "cert")


def claimed_pythons() -> list[str]:
    project = tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]
    named = re.findall(r"Python :: (3\.\d+)", "\n".join(project["classifiers"]))
    return named or re.findall(r">=\s*(3\.\d+)", project["requires-python"])


def where_pip_looks() -> list[str]:
    """Give pip's settings as options for uv, which does not read them itself."""
    command = [sys.executable, "-m", "pip", "config", "list"]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    settings = dict(line.split("=", 1) for line in listing.splitlines())
    options = ["--index-strategy", "unsafe-best-match"]  # as pip does: the newest from any index
    for name in PIP_SETTINGS:
        keys = [f"{section}.{name}" for section in (":env:", "install", "global")]
        if key := next((key for key in keys if key in settings), None):
            value = ast.literal_eval(settings[key])
            values = [value] if name == "cert" else value.split()
            options += [f"--{name}={each}" for each in values]
    return options


def obstacle(python: str, platform: str, options: list[str]) -> str | None:
    """Give the resolver's reason why there is no set of wheels, or None if there is one."""
    command = [sys.executable, "-m", "uv", "pip", "compile", str(PROJECT), "--extra", "all"]
    command += ["--only-binary", ":all:", "--python", sys.executable, "--quiet", *options]
    command += ["--python-version", python, "--python-platform", platform]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": MACOS}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    return done.stderr if done.returncode else None


def main() -> int:
    options, failed = where_pip_looks(), False
    for python in sys.argv[1:] or claimed_pythons():
        for name, platform in PLATFORMS.items():
            reason = obstacle(python, platform, options)
            verdict = "installs from wheels" if reason is None else f"FAILS\n{reason}"
            print(f"Python {python}, {name}: {verdict}", flush=True)
            failed |= reason is not None
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
