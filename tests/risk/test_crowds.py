"""Many tracks given directly as routes."""

import numpy as np
import pytest

import isorisk
from isorisk._common.progress import SILENT
from isorisk._risk.engine import crowds
from isorisk._risk.engine.field import risk_field
from isorisk._risk.exposure import exposure_of
from support.flights import tracks_as_routes
from support.studies import Site


@pytest.mark.parametrize("location", ["sara-estimated", "accidents-2026"])
@pytest.mark.slow
def test_a_crowd_keeps_to_the_closed_form(tmp_path, monkeypatch, location):
    monkeypatch.setattr(crowds, "MANY_ROUTES", crowds.FEW_ROUTES)  # a small one is quicker to check
    model = f'[model]\nlocation = "{location}"\n'
    study = isorisk.load_study(
        tracks_as_routes(Site(), tmp_path, 100, model, types=("A320", "B77W"))
    )
    streams = exposure_of(study).streams
    field = risk_field(streams, study, 1e-6, SILENT)
    assert sum(isinstance(part, crowds.Crowd) for part in field.surface.lattice.parts) == 2

    def exact(x, y, operations=("arrival", "departure")):
        own = (one for one in streams if one.operation in operations)
        return sum(one.risk_by_aircraft(x, y).sum(axis=1) for one in own)

    x, y = np.random.default_rng(0).normal(0, (6000, 800), (1500, 2)).T
    assert field.at(x, y) == pytest.approx(exact(x, y), rel=0.01, abs=2e-10)
    halved = field.scaled(np.array([0.5 * (one.operation == "arrival") for one in streams]))
    assert halved.at(x, y) == pytest.approx(exact(x, y, ["arrival"]) / 2, rel=0.01, abs=2e-10)
    outline = max(field.contours([1e-6], cells=600)[1e-6].geoms, key=lambda part: part.area)
    on_the_line = exact(*np.array(outline.exterior.coords)[::10].T)
    assert np.median(np.abs(on_the_line / 1e-6 - 1)) < 0.01
