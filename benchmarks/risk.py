"""Speed and memory of a risk run against the baseline: python benchmarks/risk.py STUDY"""

from __future__ import annotations

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import isorisk
from isorisk._airport.study import Study, load_study
from isorisk._common.cores import CORES_VARIABLE
from isorisk._common.progress import SILENT
from isorisk._files.raster import Raster
from isorisk._files.raster_sampling import cell_centres, grid_over, sample
from isorisk._risk.engine.field import risk_field
from isorisk._risk.exposure import exposure_of

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks.baseline import baseline_risk


def timed(
    work: Callable[[], Any], repeats: int = 3, clock: Callable[[], float] = time.process_time
) -> tuple[float, Any]:
    """The median CPU time. Set OPENBLAS_NUM_THREADS=1, or idle threads spin and are counted."""
    seconds = []
    for _ in range(repeats):
        start = clock()
        result = work()
        seconds.append(clock() - start)
    return statistics.median(seconds), result


def waited(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median wall time, for work that uses every core."""
    return timed(work, repeats, time.perf_counter)


def process(*arguments: object) -> tuple[float, float]:
    """The wall time, and peak memory in MB, of a new Python process."""
    start = time.perf_counter()
    silent = subprocess.DEVNULL
    child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=silent, stderr=silent)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def command(study: Path) -> tuple[float, float]:
    """`process` for the middle one of three `isorisk run`."""
    compileall.compile_dir(Path(isorisk.__file__).parent, quiet=1)  # as pip and QGIS leave it
    with tempfile.TemporaryDirectory() as out:
        run = "-m", "isorisk", "run", study, "--out", out, "--quiet"
        return sorted(process(*run) for _ in range(3))[1]


def raster_of(study: Study) -> Raster:
    field = risk_field(exposure_of(study).streams, study, min(study.levels), SILENT)
    projection = study.projection()
    return sample(field.at, grid_over(field.bounds, study.cell_m, projection), projection, SILENT)


def with_more_rows(study: Study, times: int) -> Study:
    """The same movements, spread over more aircraft masses."""
    rows = [
        replace(row, movements=row.movements / times, mtow_kg=row.mtow_kg * (1 + copy / 1000))
        for row in study.traffic
        for copy in range(times)
    ]
    return replace(study, traffic=tuple(rows))


def with_more_routes(study: Study, times: int) -> Study:
    """The same movements, with each route fanned out from its runway end."""
    routes, rows = [], [row for row in study.traffic if not row.route]
    for copy in range(times):
        turn = np.exp(1j * np.radians(copy - times / 2))
        for route in study.routes:
            line = np.array(route.points) @ [1, 1j]
            points = tuple((z.real, z.imag) for z in line[0] + (line - line[0]) * turn)
            routes.append(replace(route, name=f"{route.name} {copy}", points=points))
        rows += [
            replace(row, route=f"{row.route} {copy}", movements=row.movements / times)
            for row in study.traffic
            if row.route
        ]
    return replace(study, routes=tuple(routes), traffic=tuple(rows))


FINE_RUN = """
import dataclasses, sys, isorisk
isorisk.run_study(dataclasses.replace(isorisk.load_study(sys.argv[1]), cell_m=5.0), sys.argv[2])
"""


def main(path: Path, draws: int, scaling: bool) -> None:
    # First, while this process is small: a child's peak memory starts from its parent's.
    whole = command(path)
    with tempfile.TemporaryDirectory() as out:
        fine = process("-c", FINE_RUN, path, out) if scaling else None
    study = load_study(path)
    ours, raster = waited(lambda: raster_of(study), 5)
    before, _ = waited(lambda: isorisk.compute_risk(study), 5)
    _, xs, ys = zip(*cell_centres(raster.grid, study.projection()), strict=True)
    streams = exposure_of(study).streams
    slow, plain = waited(lambda: baseline_risk(streams, np.vstack(xs), np.vstack(ys)), 1)
    # On both sides of the baseline, since a machine's speed drifts in that time.
    with_contours = (before + waited(lambda: isorisk.compute_risk(study), 5)[0]) / 2
    level, cells = min(study.levels), raster.values.size
    print(f"{cells:,} cells of {study.cell_m:g} m, {len(streams)} streams")
    print(f"baseline              {slow:6.2f} s  {1e6 * slow / cells:.0f} µs a cell")
    print(f"raster                {ours:6.2f} s  {slow / ours:.1f} times faster")
    print(f"raster and contours   {with_contours:6.2f} s  {slow / with_contours:.1f} times faster")
    print(f"isorisk run           {whole[0]:6.2f} s  {whole[0] / slow:.2f} of the baseline")
    print(f"  peak memory         {whole[1]:6.0f} MB")
    counts = [int((risk >= level).sum()) for risk in (raster.values, plain)]
    print(f"cells above {level:g}: {counts[0]:,} (baseline {counts[1]:,})")
    os.environ[CORES_VARIABLE] = "1"
    alone, _ = waited(lambda: isorisk.compute_risk(study))
    del os.environ[CORES_VARIABLE]
    print(f"on one core           {alone:6.2f} s  {alone / with_contours:.2f} times as long")
    if draws:
        drawn, _ = waited(lambda: isorisk.run_uncertainty(study, draws=draws), 1)
        print(f"{draws:5} draws           {drawn:6.2f} s  {drawn / slow:.2f} times the baseline")
    if fine is None:
        return
    print(f"isorisk run at 5 m    {fine[0]:6.2f} s  {fine[1]:.0f} MB")
    larger = {
        "rows": with_more_rows(study, 10),
        "routes": with_more_routes(study, 10),
        "cells": replace(study, cell_m=study.cell_m / 10**0.5),
    }
    for name, big in larger.items():
        seconds, _ = waited(lambda big=big: isorisk.compute_risk(big), 1)  # type: ignore[misc]
        print(
            f"ten times the {name:7} {seconds:6.2f} s  {seconds / with_contours:.1f} times as long"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--draws", type=int, default=0, help="time an uncertainty run too")
    parser.add_argument("--scaling", action="store_true", help="time larger studies too")
    options = parser.parse_args()
    main(options.study, options.draws, options.scaling)
