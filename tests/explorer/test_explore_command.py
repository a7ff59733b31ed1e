"""How the command starts and stops, and what becomes of its options."""

import _thread
import http.client
import json
import shlex
import signal
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import pytest

from crabgeo.base.errors import InputError
from crabgeo.explorer.messages import encode
from crabgeo.explorer.server import Server


def test_it_opens_a_browser_on_the_demo_and_stops_at_ctrl_c(cli, monkeypatch):
    pages = {}

    def browse(address):
        try:
            connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
            connection.request("GET", "/")
            pages[address] = connection.getresponse().read()
        finally:
            _thread.interrupt_main()

    monkeypatch.setattr(webbrowser, "open", browse)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        result = cli("explore")
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.status == 0
    assert result.out.startswith("http://127.0.0.1:")
    assert b"crabgeo explorer" in pages[result.out.strip()]
    assert "simulated" in result.err
    assert list(Path().iterdir()) == []


def test_the_options_reach_the_page_the_report_and_the_saved_command(cli, monkeypatch):
    opened = []
    monkeypatch.setattr(Server, "work", lambda server: opened.append(server.explorer))
    Path("new.csv").write_text(
        "year,subarea,biomass_t,cv\n2016,2,300,0.3\n2016,3,100,0.3\n2016,4,50,0.3\n"
    )
    options = "--update new.csv --exclude slope-4 --gamma 0.5 --units lb"
    result = cli("explore pigkc --no-browser --boundary assessed --boundary slope-2", options)
    assert result.status == 0, result.err
    (explorer,) = opened
    start = json.loads(encode(explorer.start(None)))
    (canyon,) = start["given"]
    assert start["own"]["name"] == "The stock without Slope subarea 4"
    assert start["excluded"]
    assert start["units"] == {"name": "lb", "per_t": pytest.approx(2204.62, abs=0.01)}
    row = explorer.result({"estimator": "design", "boundary": canyon})["row"]
    assert (row["year"], row["biomass_t"]) == (2016, 300)

    saved = explorer.save({"estimator": "design", "boundaries": [canyon], "report": True})
    assert " lb" in saved["summary"]
    assert explorer.downloads["report.html"] == Path(saved["report"]).read_bytes()
    repeated = cli(*map(Path, shlex.split(saved["command"])[1:-2])).table
    pd.testing.assert_frame_equal(repeated, pd.read_csv(Path(saved["folder"], "study.csv")))
    assert repeated.ofl_mlb[1] == pytest.approx(row["ofl_t"] * 2204.62 / 1e6, rel=1e-5)


@pytest.mark.parametrize("words", ["--confidential", "--size-model folder"])
def test_it_takes_no_confidential_catch_and_no_size_model(cli, words):
    result = cli("explore --no-browser", words)
    assert result.status == 2
    assert "No such option" in result.err


def test_a_port_in_use_is_refused(demo_explorer):
    with pytest.raises(InputError, match="Cannot listen on port"):
        Server(demo_explorer.server.explorer, demo_explorer.server.port)
