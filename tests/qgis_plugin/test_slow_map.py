"""A map that is being drawn holds its files open, and Windows replaces no open file."""

import pytest

from support.real_qgis import Qgis, require_qgis
from support.studies import Site

pytestmark = pytest.mark.qgis
TRAFFIC = "runway,operation,aircraft,movements\n27,departure,B738,20000\n"


def test_results_are_replaced_while_the_map_or_its_surroundings_are_drawn(tmp_path, plugin_zip):
    require_qgis()
    study = Site(14.23, 50.1).write(tmp_path / "study", TRAFFIC, top="levels = [1e-5]")
    seen = Qgis(tmp_path / "qgis", plugin_zip).desktop("slow_map.py", folder=tmp_path, study=study)
    assert seen == {"drawing": [True, False], "contours": 1}
