import sys
import tomllib

import pytest
from helpers import ROOT

import crabgeo
from crabgeo.base.extras import import_extra


@pytest.mark.parametrize(("module", "extra"), [("casadi", "fit"), ("distributed", "dask")])
def test_a_missing_library_names_the_extra_that_brings_it(monkeypatch, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(crabgeo.CrabgeoError, match=rf'not installed.*install "\.\[{extra}\]"'):
        import_extra(module, "This")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert any(need.startswith(module) for need in project["optional-dependencies"][extra])


def test_a_broken_library_is_not_called_absent(monkeypatch, tmp_path):
    (tmp_path / "casadi.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "casadi", raising=False)
    with pytest.raises(ImportError, match=r"does not load \(DLL load failed\)"):
        import_extra("casadi", "This")
