import math
from itertools import pairwise

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon, box
from shapely.prepared import prep

from isorisk._common.errors import IsoriskError
from isorisk._excursions.api import compute_excursions
from isorisk._excursions.veer_paths import path_angles
from support.excursions import (
    AREA,
    CURVES_FT,
    FOOT,
    JET,
    SITE,
    WEATHER_HEADER,
    beyond_x,
    beyond_y,
    write_layer,
    write_study,
)
from support.studies import Site

STRIP = box(-60, -75, 3060, 75)
KNOT = 1852 / 3600


def run(folder, layers=(), maps=False, **options):
    return compute_excursions(write_study(folder, **options), settings=dict(layers), maps=maps)


def leaving(folder, shapes=None, surfaces=None, **options):
    layers = {}
    if shapes:
        layers["safety_areas"] = write_layer(folder / "area.geojson", shapes, surface=surfaces)
    events = run(folder, layers, **options).summary["runways"]["09"]
    return {event: figures["share_leaving_safety_area"] for event, figures in events.items()}


def rectangle(event, length, half_width):
    return 1 - (1 - beyond_x(event, length)) * (1 - beyond_y(event, half_width))


def simulate(event, size=40_000):
    random = np.random.default_rng(5)
    x, y = (FOOT * (random.exponential(size=size) / a) ** (1 / n) for a, n in CURVES_FT[event])
    return x, y * random.choice([-1, 1], size)


def test_the_default_rectangle(tmp_path):
    expected = {event: rectangle(event, 300, 75) for event in ("LDOR", "LDUS", "TOOR")}
    expected |= {event: beyond_y(event, 75 - 22.5) for event in ("LDVO", "TOVO")}
    assert leaving(tmp_path) == pytest.approx(expected, rel=1e-4)


def test_declared_distances_lend_pavement_to_the_safety_area(tmp_path):
    found = leaving(tmp_path, runways=SITE.runway(start="displaced_m = 200, lda_m = 2700"))
    assert found["LDUS"] == pytest.approx(rectangle("LDUS", 500, 75), rel=1e-4)
    assert found["LDOR"] == pytest.approx(rectangle("LDOR", 400, 75), rel=1e-4)
    assert found["TOOR"] == pytest.approx(rectangle("TOOR", 300, 75), rel=1e-4)


def test_any_shape_against_a_simulation(tmp_path):
    end = Polygon([(3060, -75), (3120, -60), (3330, 10), (3150, 75), (3060, 75)])
    area = STRIP.union(end).difference(Point(3130, 5).buffer(15))
    inside = prep(area).covers
    x, y = simulate("TOOR", 8000)
    left = np.mean(
        [not inside(LineString([(3000, t), (3000 + s, t)])) for s, t in zip(x, y, strict=True)]
    )
    assert leaving(tmp_path, [area], ["grass"])["TOOR"] == pytest.approx(left, abs=0.012)


def test_surfaces_and_an_arrestor_bed(tmp_path):
    shapes = [STRIP, box(3060.5, -75, 3200, 75), box(3000, -75, 3060, 75), box(3100, -75, 3200, 75)]
    keys = "[excursions.deceleration_ms2]\npaved = 4.312"
    found = leaving(tmp_path, shapes, ["unpaved", "", "asphalt", "EMAS"], keys=keys)
    bed = (3.0057 - 6.8329 * math.log10(70_000) + 31.1482 * 2) ** 2 / 4.312
    assert found["TOOR"] == pytest.approx(rectangle("TOOR", 2 * 60 + 40 + bed, 75), rel=1e-3)
    assert found["LDUS"] == pytest.approx(rectangle("LDUS", 60, 75), rel=1e-3)


def test_a_bed_alone_lies_on_the_default_rectangle(tmp_path):
    drawn = leaving(tmp_path / "drawn", [box(3200, -22.5, 3300, 22.5)], ["emas"])
    assert drawn == pytest.approx(leaving(tmp_path / "keyed", keys="emas_m = 100"), rel=1e-3)
    bed = (3.0057 - 6.8329 * math.log10(70_000) + 31.1482 * 2) ** 2 / 4.312
    held = (1 - beyond_y("TOOR", 22.5)) * (beyond_x("TOOR", 300) - beyond_x("TOOR", 200 + bed))
    assert drawn["TOOR"] == pytest.approx(rectangle("TOOR", 300, 75) - held, rel=1e-3)


def test_an_area_that_misses_an_end_is_reported(tmp_path):
    layer = write_layer(tmp_path / "area.geojson", [box(0, -75, 3300, 75)], surface=["grass"])
    summary = run(tmp_path, {"safety_areas": layer}).summary
    assert summary["airport"]["LDUS"]["share_leaving_safety_area"] == pytest.approx(1)
    assert any("adjoins the runway for 09 LDUS," in warning for warning in summary["warnings"])


def hits(folder, shapes, categories, site=SITE, **options):
    """By event, the chance of any hit and of a severe one for each obstacle, given the event."""
    layer = write_layer(folder / "obstacles.geojson", shapes, site, category=categories)
    summary = run(folder, {"obstacles": layer}, site=site, **options).summary
    rows = sorted(summary["obstacles"], key=lambda each: each["row"])
    return {
        event: np.array([[each[f"{kind}_{event}"] for each in rows] for kind in ("hits", "severe")])
        / figures["events_a_year"]
        for event, figures in summary["airport"].items()
    }


def band(event, near, far):
    return (beyond_y(event, near) - beyond_y(event, far)) / 2


def margin(knots):
    return (knots * KNOT) ** 2 / (2 * 2.156)


@pytest.mark.parametrize(("category", "knots"), [(1, 0), (2, 5), (3, 20), (4, 40)])
def test_equation_8(tmp_path, category, knots):
    found = hits(tmp_path, [box(3150, 40, 3170, 60)], [category])
    expected = [
        band("LDOR", 40 - 18, 60 + 18) * beyond_x("LDOR", 150),
        band("LDOR", 40 - 6, 60 + 6) * beyond_x("LDOR", 150 + margin(knots)),
    ]
    assert found["LDOR"][:, 0] == pytest.approx(expected, rel=1e-3)
    assert not found["LDUS"].any() and not found["LDVO"].any()


def test_an_obstacle_across_the_centreline(tmp_path):
    severe = hits(tmp_path, [LineString([(3100, -10), (3100, 30)])], [1])["TOOR"][1, 0]
    across = 1 - beyond_y("TOOR", 16) / 2 - beyond_y("TOOR", 36) / 2
    assert severe == pytest.approx(across * beyond_x("TOOR", 100), rel=1e-3)


def test_nothing_is_counted_twice_behind_another_obstacle(tmp_path):
    walls = [LineString([(x, -2500), (x, 2500)]) for x in (3100, 3130, 3200, -50, -120)]
    found = hits(tmp_path, walls, [4, 1, 1, 4, 4])
    lights, wall = beyond_x("TOOR", 100), beyond_x("TOOR", 130)
    # The lights harm only aircraft that would pass 198 m; the wall harms the others that reach it.
    after = beyond_x("TOOR", 100 + margin(40))
    expected = [[lights - wall + after, wall - after, 0], [after, wall - after, 0]]
    np.testing.assert_allclose(found["TOOR"][:, :3], expected, atol=2e-4)
    near, far = beyond_x("LDUS", 50), beyond_x("LDUS", 120)
    np.testing.assert_allclose(found["LDUS"][1, 3:], [near - far, far], atol=2e-4)


def test_a_slanting_ditch_against_a_simulation(tmp_path):
    x, y = simulate("TOOR")
    # The ditch runs from (100, -50) to (300, 50); the body meets it 6 m to the right.
    meets = 100 + 2 * (np.maximum(y - 6, -50) + 50)
    expected = np.mean((np.abs(y) <= 56) & (x > meets + margin(20)))
    severe = hits(tmp_path, [LineString([(3100, -50), (3300, 50)])], ["ditch"])["TOOR"][1, 0]
    assert severe == pytest.approx(expected, rel=0.03)


def test_a_bed_shields_what_lies_behind_it(tmp_path):
    severe = hits(tmp_path, [Point(3350, 0)], [1], keys="emas_m = 100")["TOOR"][1, 0]
    bed = (3.0057 - 6.8329 * math.log10(70_000) + 31.1482 * 2) ** 2 / 4.312
    assert severe == pytest.approx((1 - beyond_y("TOOR", 6)) * beyond_x("TOOR", 250 + bed), 1e-3)


def test_a_mast_beside_the_runway_by_its_place_and_frangibility(tmp_path):
    # Landings roll 1,500 m, and their paths lean 17° from the runway.
    slant = math.radians(17)
    masts = [Point(600, 80), Point(1200, -80), Point(2000, 80)]
    found = hits(tmp_path, masts, ["wall", "frangible", "wall"])["LDVO"]
    swept = 12 / math.sin(slant) / 1500 / 2
    severe = [swept * beyond_y("LDVO", 57.5 - 6 + extra) for extra in (0, margin(40))]
    assert found[1] == pytest.approx([*severe, 0], rel=1e-3)
    assert found[0, :2] == pytest.approx([3 * swept * beyond_y("LDVO", 57.5 - 18)] * 2, rel=1e-3)
    assert severe[1] < severe[0] / 8


def test_a_ditch_along_the_runway_stops_all_that_reach_it(tmp_path):
    ditch = LineString([(-500, -72.5), (3500, -72.5)])
    found = hits(tmp_path, [ditch, Point(1000, -150)], [3, 1])["LDVO"]
    expected = [[beyond_y("LDVO", 32) / 2, 0], [beyond_y("LDVO", 44 + margin(20)) / 2, 0]]
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize(("runway", "side"), [("09", 1), ("09", -1), ("27", 1), ("27", -1)])
def test_veer_offs_into_a_building_against_a_simulation(tmp_path, runway, side):
    random, slope = np.random.default_rng(4), math.tan(math.radians(12))
    a, n = CURVES_FT["TOVO"][1]
    start = random.uniform(0, 2000, 200_000)
    offset = FOOT * (random.exponential(size=len(start)) / a) ** (1 / n)
    # The building stands 40 to 70 m from the edge, and 2,100 to 2,250 m along the roll.
    reach = 6 / math.sin(math.radians(12))
    meets = np.maximum((2100 - reach - start) * slope, 40)
    hit = (meets <= 70) & (start + 40 / slope <= 2250 + reach) & (offset > meets - 6)
    along = (2100, 2250) if runway == "09" else (750, 900)
    building = box(along[0], side * 62.5, along[1], side * 92.5)
    traffic = f"runway,operation,aircraft,movements\n{runway},departure,A320,1000\n"
    severe = hits(tmp_path, [building], [1], traffic=traffic)["TOVO"][1, 0]
    assert severe == pytest.approx(hit.mean() / 2, rel=0.04)


def test_a_wet_runway_carries_veer_offs_farther_along(tmp_path):
    wet = WEATHER_HEADER + "2024-03-20 12:00,0,0,10,,15,RA\n"
    found = hits(tmp_path, [Point(2000, 80)], [1], weather=wet, keys="veer_off_angle_deg = 90")
    assert found["LDVO"][1, 0] == pytest.approx(12 / 2100 / 2 * beyond_y("LDVO", 51.5), rel=1e-3)


def test_the_path_angles_follow_from_the_published_curves():
    def mean(curve):
        return curve[0] ** (-1 / curve[1]) * math.gamma(1 + 1 / curve[1])

    for veer_off, overrun in (("LDVO", "LDOR"), ("TOVO", "TOOR")):
        angle = math.degrees(math.atan(mean(CURVES_FT[veer_off][1]) / mean(CURVES_FT[overrun][0])))
        assert path_angles(None).degrees[veer_off] == round(angle)


def test_kirklands_damage_against_a_simulation(tmp_path):
    walls = [LineString([(3100, -2500), (3100, 2500)]), LineString([(3200, 0), (3200, 2500)])]
    layer = write_layer(tmp_path / "obstacles.geojson", walls, category=[3, 1])
    keys = "kirkland = { g = -2, h = 3, i = -4, j = 2, k = 0.1 }"
    summary = run(tmp_path, {"obstacles": layer}, keys=keys).summary
    x, y = simulate("LDOR", 200_000)
    substantial = 1 / (1 + np.exp(2 - 3 * (x > 100)))
    speed, twice = np.sqrt(2 * 2.156 * x), (x > 200) & (y > -18)
    destroyed = substantial / (1 + np.exp(4 - 2 * twice - 0.1 * speed))
    (row,) = summary["damage"]
    found = [row[f"{key}_a_year"] for key in ("striking", "substantial", "destroyed")]
    expected = [each.mean() * row["events_a_year"] for each in (x > 100, substantial, destroyed)]
    assert found == pytest.approx(expected, rel=0.015)
    assert summary["models"]["damage"]["status"] == "unverified"
    assert run(tmp_path, keys=keys).summary["damage"][0]["striking_a_year"] == 0
    with pytest.raises(IsoriskError, match="'k'"):
        run(tmp_path, keys=keys.replace(", k = 0.1", ""))


def test_obstacles_give_the_same_anywhere_on_earth(tmp_path):
    random = np.random.default_rng(2)
    places = random.uniform((-300, -150), (3400, 150), (30, 2))
    shapes = [Point(*xy).buffer(random.uniform(2, 30), 2) for xy in places]
    categories = random.integers(1, 5, 30).tolist()
    here = hits(tmp_path / "here", shapes, categories)
    there = hits(tmp_path / "there", shapes, categories, Site(179.99, -43, 101))
    for event, chances in here.items():
        np.testing.assert_allclose(there[event], chances, rtol=0.01, atol=1e-4)
        assert (chances[1] <= chances[0] + 1e-12).all() and chances[0].sum() <= 1


@pytest.mark.parametrize(
    ("shape", "category", "message"),
    [(Point(3100, 0), 5, r"row 1.*category '5' is not known"), (Point(9e4, 0), 1, "within 3 km")],
)
def test_faulty_obstacles(tmp_path, shape, category, message):
    with pytest.raises(IsoriskError, match=message):
        hits(tmp_path, [shape], [category])


def test_likelihood_and_people_in_a_protection_zone(tmp_path):
    homes = [Point(3200, 50), Point(3200, 900)]
    write_layer(tmp_path / "people.geojson", homes, population=[12, 500])
    (tmp_path / "area.toml").write_text(AREA)
    tables = f'{JET}[population]\npath = "people.geojson"\n[model]\nconsequence = "area.toml"'
    ends = dict.fromkeys(("start", "far"), 'category = "C", visibility = "visual"')
    summary = run(
        tmp_path, tables=tables, keys="destroyed_share = 0.1", runways=SITE.runway(**ends)
    ).summary
    zone = next(z for z in summary["rpz"] if (z["runway_end"], z["zone"]) == ("27", "approach"))
    yearly = {event: figures["events_a_year"] for event, figures in summary["airport"].items()}
    feet = np.linspace(200, 1900, 2001)
    expected = sum(
        (beyond_x("TOOR", near * FOOT) - beyond_x("TOOR", far * FOOT))
        * (1 - beyond_y("TOOR", (250 + 0.15 * (near - 200)) * FOOT))
        for near, far in pairwise(feet)
    )
    assert zone["TOOR"] == pytest.approx(yearly["TOOR"] * expected, rel=1e-3)
    exposed = 12 * sum(
        yearly[e] * (beyond_x(e, 180) - beyond_x(e, 220)) * band(e, 30, 70)
        for e in ("LDOR", "TOOR")
    )
    figures = zone["people"], zone["people_exposed_a_year"], zone["fatalities_a_year"]
    assert figures == pytest.approx((12, exposed, exposed * 0.05), rel=1e-3)


def test_the_rasters_hold_every_event_and_the_contours_follow_them(tmp_path):
    result = run(tmp_path, maps=True, site=Site(9, 50, 63), keys="levels = [1e-5]")
    for event, figures in result.summary["airport"].items():
        values = result.likelihood(event)[2]
        assert values.sum() * 0.01 == pytest.approx(figures["events_a_year"], rel=0.02)
        (hectares,) = result.layers[f"contours_{event}"]["area_ha"]
        assert hectares == pytest.approx((values >= 1e-5).sum() * 0.01, rel=0.03)
    total = result.summary["total"]["events_a_year"]
    assert result.likelihood()[2].sum() * 0.01 == pytest.approx(total, rel=0.02)


@pytest.mark.parametrize("bearing", [90, 63])
def test_the_middle_of_a_runway_is_a_hole_in_every_contour(tmp_path, bearing):
    """No veer-off ends on its own runway, and overruns close that slit at both ends."""
    result = run(tmp_path, maps=True, site=Site(9, 50, bearing), keys="levels = [1e-4, 1e-7]")
    middle = result._assessment.operating.study.runways[0].centreline.centroid
    for contour in result._shapes.contours["all"].values():
        assert 5 < contour.distance(middle) < 22.5  # the runway is 45 m wide
