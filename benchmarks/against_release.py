"""Airside commands against the first release: python benchmarks/against_release.py STUDY

Veer-off runs on STUDY, and excursions on a made-up log. The release is taken from git.
"""

from __future__ import annotations

import argparse
import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))
from benchmarks import excursions  # noqa: E402
from benchmarks.risk import process  # noqa: E402

RELEASE = "bd31b3d"
TURNS = 5
#: As in QGIS, where the libraries are loaded already.
SECOND_RUN = """
import sys, time, isorisk
for _ in range(2):
    start = time.perf_counter()
    getattr(isorisk, sys.argv[1])(*sys.argv[2:])
print(time.perf_counter() - start)
"""


def released_core(folder: Path) -> Path:
    archive = folder / "release.tar"
    subprocess.run(["git", "archive", "--output", archive, RELEASE, "core"], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, folder)
    return folder / "core"


def main(study: Path, folder: Path) -> None:
    cores = released_core(folder), ROOT / "core"
    for core in cores:
        compileall.compile_dir(core, quiet=1)
    logged, random = folder / "study.toml", np.random.default_rng(1)
    logged.write_text(excursions.STUDY)
    excursions.write_weather(folder / "metar.txt", random)
    excursions.write_log(folder / "log.csv", excursions.SIZES[0], random)

    def whole(command: str, path: Path, out: str) -> float:
        return process("-m", "isorisk", command, path, "--out", out, "--quiet")[0]

    def without_imports(command: str, path: Path, out: str) -> float:
        function = f"run_{command.replace('-', '_')}"
        return float(
            subprocess.check_output([sys.executable, "-c", SECOND_RUN, function, path, out])
        )

    def seconds(core: Path, way: Callable[..., float], command: str, path: Path) -> float:
        os.environ["PYTHONPATH"] = str(core)
        return way(command, path, tempfile.mkdtemp(dir=folder))

    for job in (("veer-off", study), ("excursions", logged)):
        for way in (whole, without_imports):
            # They take turns, so that a busy spell of the machine slows them alike.
            turns = [[seconds(core, way, *job) for core in cores] for _ in range(TURNS)]
            then, now = map(statistics.median, zip(*turns, strict=True))
            name = f"{job[0]}, {way.__name__.replace('_', ' ')}"
            print(f"{name:28} {RELEASE} {then:5.2f} s, now {now:5.2f} s: {now / then:.2f} of that")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args().study, Path(scratch))
