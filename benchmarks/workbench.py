"""What-if against a new run, and the dock's pauses in QGIS: python benchmarks/workbench.py STUDY"""

from __future__ import annotations

import argparse
import importlib
import os
import runpy
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from isorisk import compute_risk, load_study
from isorisk._risk.what_if import WhatIf, flow_factors, flows_of
from isorisk._workbench.draft_review import open_draft
from isorisk._workbench.draft_saving import save_draft

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]
from benchmarks.risk import command, waited  # noqa: E402


def what_if(path: Path) -> None:
    study = load_study(path)
    whole, result = waited(lambda: compute_risk(study), 1)
    flows, previews = flows_of(study), WhatIf(result._assessment)
    print(f"A new run, in memory: {whole:.2f} s")
    print(f"Sampling each flow, once: {waited(previews.prepare, 1)[0]:.1f} s")
    for name, growth, shares in (
        ("30% growth", 1.3, {}),
        ("even split", 1, dict.fromkeys(flows, 1)),
    ):
        factors = flow_factors(flows, growth, shares)
        seconds, _ = waited(partial(previews.contours, factors))
        print(f"What if, {name}: {1000 * seconds:.0f} ms, {whole / seconds:.0f} times quicker")


def in_qgis(path: Path, work: Path) -> None:
    """Wall time, which other work on the machine lengthens, with CPU time in brackets."""
    study = save_draft(open_draft(path), work / "study" / "study.toml").path
    plugin_zip = runpy.run_path(str(ROOT / "tools" / "build_plugin.py"))["build"](work)
    qgis = importlib.import_module("support.real_qgis").Qgis(work / "home", plugin_zip)
    # Matplotlib lists the fonts once on a machine, which the command has behind it too.
    fonts = os.environ | {"MPLCONFIGDIR": str(plugin_zip.with_name("matplotlib"))}
    subprocess.run([sys.executable, "-c", "import matplotlib.font_manager"], env=fonts, check=True)
    found = qgis.desktop("stopwatch.py", timeout=900, study=study)
    for name, (wall, cpu, pause, pause_cpu) in found["steps"].items():
        print(
            f"{name}: {wall:.2f} s ({cpu:.2f} CPU); longest pause {pause:.2f} s ({pause_cpu:.2f})"
        )
    seconds, _ = command(path)
    runs = (found["steps"][name][0] / seconds for name in ("first run", "run with other traffic"))
    print("The command: {:.2f} s. The runs take {:.2f} and {:.2f} of that".format(seconds, *runs))
    idle, stopped = (max(times) for times in zip(*found["cancels"], strict=True))
    print(f"Cancel, at worst: the dock is idle in {idle:.3f} s, the work stops in {stopped:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--no-qgis", action="store_true")
    arguments = parser.parse_args()
    what_if(arguments.study)
    if not arguments.no_qgis:
        with tempfile.TemporaryDirectory() as folder:
            in_qgis(arguments.study, Path(folder))
