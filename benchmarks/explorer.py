"""One move in the explorer: from sending a dragged boundary to having read its answer."""

import http.client
import json
import statistics
import threading
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from timing import REAL, Row, best

import crabgeo
from crabgeo.explorer.explorer import Explorer
from crabgeo.explorer.server import Server
from crabgeo.explorer.sources import Sources
from crabgeo.geo.regions import region

MOVES = 40
OUTLINES = {
    "the stock's boundary": region("pibkc-stock-area"),
    "2,000 vertices": shapely.Point(-170, 57.2).buffer(1.2, quad_segs=500),
}


def explorer_moves(folder: Path) -> Iterator[Row]:
    """Drags over HTTP, by either estimator. The time is the median move's."""
    stocks = {"the demo": Sources.demo({})}
    if REAL.is_dir():
        inputs = crabgeo.read_inputs(REAL / "pibkc")
        stocks["real blue king crab"] = Sources(
            crabgeo.load_stock("pibkc"), inputs, {"index": "all_male"}
        )
    for name, sources in stocks.items():
        with Server(Explorer(sources, folder)) as server:
            worker = threading.Thread(target=server.work)
            worker.start()
            try:
                for estimator in ("design", "spatial"):
                    yield from _rows(server, name, estimator)
            finally:
                server.stop()
                worker.join()


def _rows(server: Server, stock: str, estimator: str) -> Iterator[Row]:
    answers, sources = server.explorer.answers(estimator), server.explorer.sources
    compare = partial(crabgeo.compare_boundaries, sources.stock, sources.inputs, ["pihcz"])
    afresh = best(partial(compare, fit=answers.fit, **sources.options))
    for name, outline in OUTLINES.items():
        times, cpu_times = _drag(server, estimator, outline)
        cpu_ms = statistics.median(cpu_times) * 1000
        yield Row(
            f"A move in the explorer: {stock}, {estimator}, {name}",
            statistics.median(times),
            "`compare_boundaries` with one boundary",
            afresh,
            "under 100 ms",
            f"{cpu_ms:.0f} ms of CPU, slowest {max(times) * 1000:.0f} ms",
        )


def _drag(server: Server, estimator: str, outline: shapely.Polygon) -> np.ndarray:
    """Pull the eastern side outward, a little with each move. Give clock and CPU seconds."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    ring = shapely.get_coordinates(outline)[:-1]
    eastern = ring[:, 0] > ring[:, 0].max() - 0.2
    times = []
    for move in range(1, MOVES + 2):
        moved = ring + np.outer(eastern, [move / 60, 0])
        boundary = {"name": "Dragged", "polygons": [[moved.tolist()]], "subareas": []}
        start, cpu_start = time.perf_counter(), time.process_time()
        body = json.dumps({"estimator": estimator, "boundary": boundary})
        connection.request(
            "POST", "/api/result", body.encode(), {"Content-Type": "application/json"}
        )
        answer = json.load(connection.getresponse())
        times.append((time.perf_counter() - start, time.process_time() - cpu_start))
        assert answer["row"]["ofl_t"] > 0
    connection.close()
    return np.transpose(times[1:])  # the first also fills the chain's caches


PARTS = [explorer_moves]
