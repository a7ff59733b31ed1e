"""What the server refuses."""

import pytest

BOX = [[-171, 56.5], [-168.5, 56.5], [-168.5, 58], [-171, 58]]
JSON = "application/json"


def boundary(ring=BOX, **changes):
    return {"name": "Box", "polygons": [[ring]], "subareas": []} | changes


def test_it_listens_on_loopback_and_forbids_foreign_content(demo_explorer):
    assert demo_explorer.server.socket.getsockname()[0] == "127.0.0.1"
    page = demo_explorer.send("GET", "/")
    policy = page.headers["Content-Security-Policy"]
    assert page.status == 200
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    assert demo_explorer.send("GET", "/main.js").headers["Content-Type"].startswith("text/javas")


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "example.org:{port}"},
        {"Host": "127.0.0.1:{port}.example.org"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(demo_explorer, headers):
    headers = {name: text.format(port=demo_explorer.server.port) for name, text in headers.items()}
    assert demo_explorer.send("GET", "/", **headers).status == 403
    assert demo_explorer.send("POST", "/api/start", Content_Type=JSON, **headers).status == 403


def test_localhost_is_not_foreign(demo_explorer):
    host = f"localhost:{demo_explorer.server.port}"
    assert demo_explorer.send("GET", "/", Host=host, Origin=f"http://{host}").status == 200


@pytest.mark.parametrize(
    "path", ["/../server.py", "/%2e%2e/server.py", "/static/main.js", "/saved/../study.csv"]
)
def test_no_file_is_served_by_path(demo_explorer, path):
    assert demo_explorer.send("GET", path).status == 404


def test_a_region_is_never_a_path(demo_explorer, tmp_path):
    corners = tmp_path / "corners.txt"
    corners.write_text("58 -171\n58 -168\n56 -168\n")
    assert demo_explorer.post("region", name=str(corners)).status == 400


def test_a_body_is_refused_by_its_type_or_size_before_it_is_read(demo_explorer):
    def status(**headers):
        return demo_explorer.send("POST", "/api/save", **headers).status

    assert status(Content_Type="text/plain") == 415
    assert status(Content_Type=JSON, Content_Length="20000001") == 413
    assert status(Content_Type=JSON, Content_Length="9" * 5000) == 413
    assert status(Content_Type=JSON, Content_Length="-1") == 411
    assert demo_explorer.send("DELETE", "/").status == 501


@pytest.mark.parametrize(
    ("sent", "complaint"),
    [
        (boundary(BOX[:2]), "three corners"),
        (boundary([*BOX, [float("nan"), 57]]), "far from Alaska"),
        (boundary([*BOX, [10, 57]]), "far from Alaska"),
        (boundary([*BOX, ["-170", 57]]), "a longitude and a latitude"),
        (boundary([*BOX, [-170]]), "a longitude and a latitude"),
        (boundary([*BOX, [10**400, 57]]), "a longitude and a latitude"),
        (boundary(BOX * 5001), "20,000 vertices"),
        (boundary([BOX[0]] * 3), "crosses itself"),
        (boundary(polygons=[]), "no outline"),
        (boundary(polygons=[[]]), "list of rings"),
        (boundary(subareas=[[7]]), "subarea"),
        (boundary(name="a\nb"), "one line"),
        (boundary(name="a" * 81), "80 letters"),
        ("pihcz", "needs 'boundary'"),
    ],
)
def test_a_bad_boundary_gets_a_plain_answer(demo_explorer, capfd, sent, complaint):
    reply = demo_explorer.post("result", estimator="design", boundary=sent)
    assert reply.status == 400
    assert complaint in reply.json["error"]
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("body", [b"", b"\xff", b"[" * 100_000, b"[]"], ids=range(4))
def test_a_body_that_is_no_request_is_refused(demo_explorer, body):
    assert demo_explorer.send("POST", "/api/result", body, Content_Type=JSON).status == 400


def test_a_crossing_is_refused_with_its_place(demo_explorer):
    bow = boundary([BOX[0], BOX[2], BOX[1], BOX[3]])
    assert demo_explorer.post("result", estimator="design", boundary=bow).json["place"] == [
        -169.75,
        57.25,
    ]
