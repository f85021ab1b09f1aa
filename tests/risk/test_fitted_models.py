"""The models that were fitted to accident records, in the engine."""

import numpy as np
import pytest
from pyproj import Transformer

import isorisk
from isorisk._risk.exposure import exposure_of
from support import fitted_sum
from support.direct_sum import RATE, uk_area
from support.fitted_sum import NEW_MODELS
from support.studies import HEADER, WORKED_TRAFFIC, Site, turn

ROUTES = {"LEFT": turn(4000, 2000, 90), "IN": [(0, 0), (-3000, 0), (-9000, 2500)]}
ROWS = [
    ("arrival", 40_000, 70_000, "jet-2-4", None),
    ("arrival", 9_000, 23_000, "turboprop-t1", "IN"),
    ("departure", 30_000, 70_000, "jet-2-4", "LEFT"),
    ("departure", 8_000, 350_000, "jet-2-4", "LEFT"),
    ("departure", 11_000, 23_000, "turboprop-t1", None),
    ("arrival", 3_000, 1_100, "piston", None),
    ("departure", 3_000, 1_100, "piston", None),
]


def risk_on(site, study, points):
    study = isorisk.load_study(study)
    return np.array([isorisk.risk_at(study, *site.lonlat(*xy))["individual_risk"] for xy in points])


@pytest.fixture(scope="module")
def curved(tmp_path_factory):
    traffic = HEADER + "".join(f"09,{o},T{m},{n},{r or ''},{m},{c}\n" for o, n, m, c, r in ROWS)
    site = Site()
    study = site.write(tmp_path_factory.mktemp("curved"), traffic, ROUTES, tables=NEW_MODELS)
    return site, study, isorisk.compute_risk(study)


def direct(x, y):
    routes = {"LEFT": [(3000, 0), *ROUTES["LEFT"][1:]], "IN": ROUTES["IN"], None: None}
    return fitted_sum.risk(np.asarray(x), np.asarray(y), [(*r[:4], routes[r[4]]) for r in ROWS])


def test_the_raster_agrees_with_the_direct_sum_on_curved_routes(curved):
    site, _, result = curved
    random, cells = np.random.default_rng(1), []
    for low in 10.0 ** np.arange(-9, -4):
        band = np.argwhere((result.risk >= low) & (result.risk < 10 * low))
        cells += list(random.choice(band, min(150, len(band)), replace=False))
    rows, columns = np.transpose(cells)
    to_lonlat = Transformer.from_crs(result.summary["crs"], 4326, always_xy=True).transform
    x, y = np.transpose(
        [site.xy(*p) for p in zip(*to_lonlat(result.x[columns], result.y[rows]), strict=True)]
    )
    assert len(cells) > 500
    assert result.risk[rows, columns] == pytest.approx(direct(x, y), rel=0.01)


def test_a_point_agrees_with_the_direct_sum_near_and_far(curved):
    site, study, _ = curved
    points = [
        (-500, 0),
        (0, 10),
        (1500, 200),
        (3100, 5),
        (6000, 2500),
        (-6000, 1250),
        (-26_000, 900),
    ]
    assert risk_on(site, study, points) == pytest.approx(direct(*np.transpose(points)), rel=0.005)


@pytest.mark.parametrize(
    ("operation", "mass"), [(o, m) for o in ("arrival", "departure") for m in (70_000, 1_100)]
)
def test_every_crash_is_mapped(tmp_path, site, operation, mass):
    traffic = f"{HEADER}09,{operation},X,1000,,{mass},piston\n"
    streams = exposure_of(
        isorisk.load_study(site.write(tmp_path, traffic, tables=NEW_MODELS))
    ).streams
    edges = 20 * np.sinh(np.linspace(-8.5, 8.5, 801))
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    mapped = {}
    for stream in streams:
        chance = stream.spread.covering(middles[:, None], np.abs(middles), stream.sides[0])
        mapped[stream.accident] = mapped.get(
            stream.accident, 0
        ) + widths @ chance @ widths / uk_area(mass)
    assert len(mapped) == (2 if mass > 4000 else 1)
    assert list(mapped.values()) == pytest.approx([1] * len(mapped), rel=0.005)


@pytest.mark.slow
def test_a_turn_keeps_the_probability(tmp_path, site):
    traffic, totals = f"{HEADER}09,departure,X,1000,LEFT,70000,jet-2-4\n", []
    edges = 200 * np.sinh(np.linspace(-6.2, 6.2, 1301))
    x, y = np.meshgrid(*[(edges[1:] + edges[:-1]) / 2] * 2)
    areas = np.outer(np.diff(edges), np.diff(edges)).ravel()
    study = isorisk.load_study(
        site.write(tmp_path, traffic, {"LEFT": ROUTES["LEFT"]}, tables=NEW_MODELS)
    )
    for stream in exposure_of(study).streams:
        totals.append(stream.risk_by_aircraft(x.ravel() + 3000, y.ravel())[:, 0] @ areas)
    assert sum(totals) == pytest.approx(
        1000 * 2 * 0.28 * RATE["jet-2-4"] * uk_area(70_000), rel=0.02
    )


@pytest.mark.parametrize("offset", [0, 100, 400])
def test_the_risk_is_continuous_at_both_ends_and_no_ground_is_blind(tmp_path, site, offset):
    study = site.write(tmp_path, tables=NEW_MODELS)
    for end in (0, 3000):
        before, after = risk_on(site, study, [(end - 2, offset), (end + 2, offset)])
        assert after == pytest.approx(before, rel=0.03)
    assert risk_on(site, study, [(1500, offset)]) > 1e-7


def test_landing_overruns_run_from_the_end_of_any_runway(tmp_path):
    risks = []
    for length in (1800, 3500):
        site = Site(length=length)
        study = site.write(tmp_path / str(length), tables=NEW_MODELS)
        risks.append(isorisk.risk_at(study, *site.lonlat(length + 100))["by_accident_type"]["LDOR"])
    assert risks[0] == pytest.approx(risks[1], rel=1e-3)
    assert risks[0] > 1e-5


def test_a_contour_runs_back_along_the_runway_in_one_piece(tmp_path):
    site = Site(lat=50, bearing=63)
    traffic = f"{HEADER}09,departure,X,50000,,70000,jet-2-4\n"
    result = isorisk.compute_risk(site.write(tmp_path, traffic, tables=NEW_MODELS))
    (shape,) = result.contours.to_crs(4326).geometry[0].geoms
    x = np.array([site.xy(*point)[0] for point in shape.exterior.coords])
    tips = fitted_sum.risk(
        np.array([x.min(), x.max()]), np.zeros(2), [("departure", 50_000, 70_000, "jet-2-4", None)]
    )
    assert tips == pytest.approx([1e-6, 1e-6], rel=0.02)


def test_only_a_study_that_names_no_model_is_warned_of_the_old_default(tmp_path, site):
    def run(name, tables):
        answer = isorisk.risk_at(site.write(tmp_path / name, tables=tables), *site.lonlat(-500))
        return answer["individual_risk"], [w for w in answer["warnings"] if "accidents-2026" in w]

    (silent, warnings), named = run("a", ""), run("b", '[model]\nlocation = "sara-estimated"')
    assert silent == pytest.approx(2.494e-5, rel=1e-3)
    assert len(warnings) == 1 and "beside the runway" in warnings[0]
    assert named == (silent, [])
    assert run("c", NEW_MODELS)[1] == []


def test_the_new_model_brings_its_own_for_light_aircraft(tmp_path, site):
    traffic = WORKED_TRAFFIC + "09,arrival,C172,1000,,,\n"
    study = site.write(tmp_path, traffic, tables='[model]\nlocation = "accidents-2026"')
    models = isorisk.risk_at(study, *site.lonlat(-500))["models"]
    assert models["light_aircraft"]["name"] == "light-accidents-2026"
    assert {models[role]["status"] for role in ("location", "light_aircraft")} == {"estimated"}


def test_new_studies_name_the_new_models(tmp_path):
    path, _ = isorisk.new_study(tmp_path)
    assert NEW_MODELS in path.read_text()


def test_the_total_risk_weight_is_rate_times_tonnes(curved):
    per_movement = {"arrival": 2 * 0.72, "departure": 2 * 0.28}
    expected = sum(
        n * RATE[c] * (per_movement[o] if m >= 4000 else 1) * m / 1000 for o, n, m, c, _ in ROWS
    )
    assert curved[2].summary["traffic"]["total_risk_weight_t"] == pytest.approx(expected)
