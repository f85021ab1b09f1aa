"""Contours: their sizes, their shape, and their indifference to bearing, place and CRS."""

import tomllib

import numpy as np
import pytest
from scipy.optimize import brentq
from shapely.geometry import Point

import isorisk
from isorisk._common.progress import SILENT
from isorisk._risk.assessment import assess
from support import direct_sum
from support.studies import GEOD, HEADER, ROOT, Site, turn
from support.tracing import region_above

WORKED_ROWS = [(way, 50000, 70000, "jet-2-4", None) for way in ("arrival", "departure")]


def assessed(path):
    return assess(isorisk.load_study(path), SILENT)


def ground_areas(result):
    shapes = result.contours.to_crs(4326).geometry
    return [abs(GEOD.geometry_area_perimeter(shape)[0]) for shape in shapes]


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    return isorisk.compute_risk(Site().write(tmp_path_factory.mktemp("worked")))


def test_lengths_and_widths_match_the_roots_of_the_direct_sum(worked):
    sizes = worked.dimensions.set_index(["level", "runway_end"])
    for level, end, place in [(1e-5, "09", -1), (1e-6, "09", -1), (1e-6, "27", 1)]:

        def excess(s, t, place=place, level=level):
            return direct_sum.risk(1500 + place * (1500 + s), t, WORKED_ROWS) - level

        length = brentq(excess, 200, 20000, args=(0,))
        stations = np.linspace(0.05, 0.6, 12) * length
        width = 2 * max(brentq(lambda t, s=s: excess(s, t), 0, 3000, xtol=0.1) for s in stations)
        assert sizes.length_m[level, end] == pytest.approx(length, rel=0.003)
        assert sizes.width_m[level, end] == pytest.approx(width, rel=0.01)


def test_contours_are_valid_nested_and_agree_with_the_raster(worked):
    shapes = dict(zip(worked.contours.level, worked.contours.geometry, strict=True))
    assert all(shape.is_valid and shape.geom_type == "MultiPolygon" for shape in shapes.values())
    assert shapes[1e-6].contains(shapes[1e-5])
    assert shapes[1e-5].contains(shapes[1e-4])
    assert (worked.risk >= 1e-6).sum() * 25**2 == pytest.approx(shapes[1e-6].area, rel=0.02)
    border = [worked.risk[0], worked.risk[-1], worked.risk[:, 0], worked.risk[:, -1]]
    assert np.concatenate(border).max() < 1e-6


@pytest.mark.parametrize(
    ("site", "crs"),
    [
        (Site(-73.87, 40.77, 122), "EPSG:2263"),
        (Site(-73.87, 40.77, 45), "EPSG:3857"),
        (Site(151.18, -33.95, 168), None),
        (Site(179.99, -16.7, 93), None),
        (Site(179.99, 65, 93), "EPSG:3857"),
        (Site(-179.99, -16.7, 273), "EPSG:4326"),
        (Site(45, -89.9, 10), None),
    ],
)
def test_the_same_zones_on_the_ground_anywhere_in_any_crs(worked, site, crs, tmp_path):
    result = isorisk.compute_risk(site.write(tmp_path, top=f'crs = "{crs}"' if crs else ""))
    assert result.contours.is_valid.all()
    assert ground_areas(result) == pytest.approx(ground_areas(worked), rel=0.01)
    assert list(result.dimensions.length_m) == pytest.approx(
        list(worked.dimensions.length_m), rel=0.01, abs=1
    )
    assert (result.risk >= 1e-6).sum() == pytest.approx((worked.risk >= 1e-6).sum(), rel=0.03)
    row, column = np.unravel_index(result.risk.argmax(), result.risk.shape)
    peak = Point(result.x[column], result.y[row])
    assert result.contours.geometry.iloc[-1].contains(peak)


@pytest.mark.parametrize("bearing", [0, 0.4, 17, 45, 88.5, 200])
def test_a_needle_stays_in_one_piece_at_any_bearing(tmp_path, bearing):
    """Overruns and undershoots within two metres of the centreline, of an aircraft 3 m across."""
    (tmp_path / "thin.toml").write_text(
        'source = "test"\nstatus = "unverified"\nunits = "m"\n'
        + "".join(
            f'[{name}]\np = {p}\nlongitudinal = {{ form = "weibull", shape = 1, scale = 3000 }}\n'
            'lateral = { form = "weibull", shape = 1, scale = 0.3 }\n'
            for name, p in (("LDUS", 1), ("LDOR", 0), ("TOOS", 0), ("TOOR", 0))
        )
    )
    (tmp_path / "small.toml").write_text(
        'source = "test"\nstatus = "unverified"\nunits = "m2, kg"\n'
        "[[bands]]\narea_m2 = 9\nlethality = 1\n"
    )
    model = '[model]\nlocation = "thin.toml"\nconsequence = "small.toml"'
    path = Site(bearing=bearing).write(tmp_path, top="levels = [1e-6]", tables=model)
    assessment = assessed(path)
    crest = 50000 * 2 * 0.148e-6 * 0.52 * 3 / 3000 * (1 - np.exp(-1.5 / 0.3))
    assert len(assessment.contours[1e-6].geoms) == 1
    assert assessment.lobes[0].length_m == pytest.approx(3000 * np.log(crest / 1e-6), rel=0.003)


def test_a_contour_follows_its_route_and_holds_exactly_the_risky_ground(site, tmp_path):
    traffic = HEADER + "09,departure,JET,200000,R,70000,jet-1\n"
    assessment = assessed(site.write(tmp_path, traffic, {"R": turn(3300, 1500, 120)}))
    x, y = np.random.default_rng(4).normal((3000, 1500), 2500, (1500, 2)).T
    risks = assessment.field.at(x, y)
    for level, shape in assessment.contours.items():
        clear = np.abs(np.log(np.maximum(risks, 1e-30) / level)) > 0.02
        for point, risk in zip(map(Point, x[clear], y[clear]), risks[clear], strict=True):
            assert shape.contains(point) == (risk >= level) or shape.boundary.distance(point) < 3
    assert assessment.contours[1e-6].bounds[3] > 5000


def test_holes_and_islands_are_kept():
    def ring_and_dot(x, y):
        radius = np.hypot(x, y)
        return np.exp(-(((radius - 600) / 100) ** 2)) + np.exp(-((radius / 100) ** 2))

    region = region_above(ring_and_dot, np.exp(-1), (-1000, -1000, 1000, 1000), [], 1000)
    assert sorted(len(part.interiors) for part in region.geoms) == [0, 1]
    assert region.area == pytest.approx(np.pi * (700**2 - 500**2 + 100**2), rel=1e-3)


def test_a_level_that_is_not_reached_is_said_so(site, tmp_path):
    result = isorisk.compute_risk(site.write(tmp_path, HEADER + "09,arrival,A320,2000,,,\n"))
    assert list(result.contours.level) == [1e-6]
    assert any("below 1e-4 everywhere" in warning for warning in result.summary["warnings"])


def test_parallel_runways_add_and_each_keeps_its_own_lobe(site, tmp_path, worked):
    runways = site.runway(("09R", "27L")) + site.runway(("09L", "27R"), y=8000)
    rows = [
        f"09{side},{way},JET,50000,,70000,jet-2-4\n" for side in "RL" for way, *_ in WORKED_ROWS
    ]
    result = isorisk.compute_risk(site.write(tmp_path, HEADER + "".join(rows), runways=runways))
    sizes, alone = (one.dimensions.set_index(["level", "runway_end"]) for one in (result, worked))
    for end in ("09R", "09L"):
        assert list(sizes.loc[1e-6, end]) == pytest.approx(list(alone.loc[1e-6, "09"]), rel=0.01)


def test_a_lobe_that_turns_back_is_not_credited_to_the_other_end(site, tmp_path):
    traffic = HEADER + "09,departure,JET,900000,R,70000,jet-1\n"
    path = site.write(tmp_path, traffic, {"R": turn(3200, 700, 180)}, top="levels = [1e-5]")
    assessment = assessed(path)
    assert assessment.contours[1e-5].bounds[0] < -1600
    behind, ahead = assessment.lobes
    assert (behind.runway_end, behind.length_m) == ("09", 0)
    assert ahead.reach_m > 1.1 * ahead.length_m


def test_the_fit_to_table_9_of_the_review(tmp_path):
    """The location model was fitted to these sizes, so this checks the engine, not the model."""
    errors = []
    for case in tomllib.loads((ROOT / "tools" / "table_9.toml").read_text())["cases"]:
        head = 'source = "test"\nstatus = "estimated"\n'
        (tmp_path / "rate.toml").write_text(
            f'{head}units = "per million movements"\nrates.any = {case["rate_per_million"]}\n'
            "split = { LDUS = 0.52, LDOR = 0.2, TOOS = 0.2, TOOR = 0.08 }"
        )
        (tmp_path / "area.toml").write_text(
            f'{head}units = "m2, kg"\n[[bands]]\narea_m2 = {case["destroyed_m2"]}\nlethality = 1'
        )
        for ends in case["runways"]:
            site = Site(length=case["runway_m"])
            rows = [
                f"{e['id']},{way},A320,{e[way + 's']},,,\n" for e in ends for way, *_ in WORKED_ROWS
            ]
            path = site.write(
                tmp_path,
                HEADER + "".join(rows),
                top="levels = [1e-5, 1e-6]",
                tables='[model]\nfrequency = "rate.toml"\nconsequence = "area.toml"',
                runways=site.runway([end["id"] for end in ends]),
            )
            lobes = {(lobe.runway_end, lobe.level): lobe for lobe in assessed(path).lobes}
            for end in ends:
                for level in ("1e-5", "1e-6"):
                    lobe = lobes[end["id"], float(level)]
                    ours = lobe.length_m, lobe.width_m
                    errors += [abs(a / b - 1) for a, b in zip(ours, end[level], strict=False)]
    assert len(errors) == 23
    assert 0.03 < np.median(errors) < 0.05
    assert max(errors) < 0.16
