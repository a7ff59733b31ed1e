"""The manual's examples run, and what it states of the code is so."""

import importlib.util
import re
import shlex
import shutil

import pytest
from helpers import ROOT

import crabgeo
from crabgeo.base import caps
from crabgeo.cli import run
from crabgeo.readers.layouts import KINDS

PAGES = [ROOT / "README.md", ROOT / "maps/README.md", *sorted(ROOT.glob("docs/*.md"))]


def text_of(name):
    return (ROOT / name).read_text("utf-8")


def examples(page):
    blocks = re.findall(r"```(sh|python)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    return [(kind, code) for kind, code in blocks if kind == "python" or code.startswith("crabgeo")]


def quoted(page):
    """The passages of a page's block quotation, between its ellipses."""
    lines = re.findall(r"^> (.*)$", page.read_text("utf-8"), re.MULTILINE)
    assert lines
    return [passage.strip() for passage in " ".join(lines).split("…")]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: str(page.relative_to(ROOT))
)
def test_a_pages_examples_run_in_order(page, mirror, real, tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    shutil.copy(real / "pibkc/bycatch_by_stat_area.csv", "your_bycatch.csv")
    names = {}
    for kind, code in examples(page):
        if kind == "python":
            exec(code, names)
            continue
        for line in code.replace("\\\n", "").splitlines():
            if line == "crabgeo demo":
                shutil.copytree(request.getfixturevalue("demo"), "crabgeo-demo")
                continue
            program, *words = [word.replace("$DATA", str(real)) for word in shlex.split(line, True)]
            words += ["--mirror", mirror] * (words[0] == "fetch")
            assert (program, run(words)) == ("crabgeo", 0), (line, capsys.readouterr().err)
    if page == ROOT / "README.md":
        paragraph = (tmp_path / "study/summary.txt").read_text("utf-8")
        assert [passage for passage in quoted(page) if passage not in paragraph] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_table_of_agreement_is_current(real):
    spec = importlib.util.spec_from_file_location("agreement", ROOT / "scripts/agreement.py")
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    assert script.page(real) == text_of("docs/agreement.md").split("\n## The size model")[0]


def test_the_manual_has_every_public_name_kind_of_table_and_limit():
    assert [name for name in crabgeo.__all__ if f"`{name}`" not in text_of("docs/python.md")] == []
    assert [kind for kind in KINDS if f"| {kind} |" not in text_of("docs/tables.md").lower()] == []
    limits = [limit for limit in vars(caps).values() if isinstance(limit, caps.Cap)]
    assert [
        limit for limit in limits if f"| {limit.most:,} |" not in text_of("docs/limits.md")
    ] == []


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*pytest.*$", text_of("README.md"), re.MULTILINE)
    assert command in text_of(".ci/run")


def test_the_gallery_is_small():
    pictures = list(ROOT.glob("maps/*.png"))
    assert 6 <= len(pictures) <= 10
    assert sum(picture.stat().st_size for picture in pictures) < 4e6


def test_the_citation_is_of_this_version():
    assert f"version: {crabgeo.__version__}\n" in text_of("CITATION.cff")
