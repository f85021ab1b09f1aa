"""The engine's shortcuts, each against the plain way."""

import time

import numpy as np
import pytest
from scipy.special import gammainc, gammaincc
from shapely.geometry import Point

import isorisk
from isorisk._airport.runways import Axis
from isorisk._common.cores import CORES_VARIABLE, on_the_side
from isorisk._common.packets import Packets
from isorisk._common.progress import SILENT
from isorisk._risk.engine.families import all_pairs, lookups_for
from isorisk._risk.engine.legs import Legs
from isorisk._risk.models.incomplete_gamma import lower_gamma, upper_gamma
from isorisk._risk.models.location import AccidentLocation, Gamma, Weibull
from isorisk._risk.models.scatter import Part, Scatter
from isorisk._risk.streams import Stream
from isorisk._risk.track import Track
from support.studies import shared
from support.tracing import region_above


@pytest.mark.parametrize("order", [0.2, 0.5, 1, 3.7])
def test_the_quick_incomplete_gamma_is_scipys(order):
    x = np.concatenate([[0, 4, np.inf], np.geomspace(1e-9, 60, 500)])
    np.testing.assert_allclose(lower_gamma(order, x), gammainc(order, x), rtol=1e-12)
    np.testing.assert_allclose(upper_gamma(order, x), gammaincc(order, x), rtol=1e-10)


def winding_track(rng):
    heading = rng.uniform(0, 2 * np.pi) + np.cumsum([0, *rng.normal(0.4, 0.5, 14)])
    steps = np.exp(1j * heading) * rng.uniform(200, 1500, 15)
    line = np.cumsum([complex(*rng.uniform(-500, 500, 2)), *steps])
    points = np.column_stack([line.real, line.imag])
    unit = np.cos(heading[0]), np.sin(heading[0])
    return Track(Axis(tuple(points[0]), unit), points)


def nearest_by_trying_every_metre(track, x, y):
    s = np.arange(-20_000.0, 40_000)
    line = np.where((s < 0)[:, None], np.column_stack(track.axis.place(s)), track.place(s))
    return np.array([np.hypot(*(line - point).T).min() for point in zip(x, y, strict=True)])


@pytest.mark.parametrize(("seed", "square_m"), [(1, 100), (2, 700), (3, 5000)])
def test_packets_find_the_feet_that_single_points_do(seed, square_m):
    rng = np.random.default_rng(seed)
    tracks, numbers = [winding_track(rng) for _ in range(4)], np.arange(4)
    x, y = rng.uniform(-6000, 6000, (2, 4000))
    packets = Packets.in_squares(x, y, square_m)
    feet = Legs(tracks).feet(*all_pairs(numbers, packets), packets)

    def height(s, t):
        return (s > 0) * np.exp(-np.abs(s) / 4000 - t / 3000)

    highest = height(feet.s, feet.t)
    job, s, t = feet.passes
    np.maximum.at(highest.T, job, height(s, t).T)
    at, passes = feet.by_point(numbers, packets), 0
    for track, found, distance in zip(tracks, highest.take(at), feet.t.take(at), strict=True):
        plain = track.feet(x, y, -np.inf)
        passes += len(plain.point) - len(x)
        # Rounding may decide for a point that lies just on the edge of a separate pass.
        same = np.isclose(found, plain.highest(height(plain.s, plain.t), len(x)), rtol=1e-4)
        assert (~same).sum() <= 2
        tried = nearest_by_trying_every_metre(track, x[:30], y[:30])
        np.testing.assert_allclose(distance[:30], tried, atol=0.6)
    assert passes > 500


def on_a_crest(height):
    """A ridge along y = 0.3 that is far narrower than a coarse cell."""
    crest = np.array([[0, 0.3], [3000, 0.3]])
    return region_above(
        lambda x, y: height(x) * np.exp(-(((y - 0.3) / 6) ** 2)),
        1.0,
        (-100, -1000, 3000, 1000),
        [crest],
        3000,
    )


@pytest.mark.parametrize("start", [3, 10, 17, 24])
def test_a_short_peak_by_the_origin_is_found(start):
    island = on_a_crest(lambda x: np.e * np.exp(-(((x - start - 6) / 6) ** 2)))
    assert island.area == pytest.approx(np.pi * 6**2, rel=0.03)


def test_a_dip_in_a_crest_is_not_bridged():
    region = on_a_crest(lambda x: 2 * (x > 0) * (x < 2500) * (1 - np.exp(-(((x - 1010) / 8) ** 2))))
    assert region.contains(Point(990, 0.3))
    assert not region.intersects(Point(1010, 0.3).buffer(3))


@pytest.mark.slow
def test_a_large_airport_has_the_same_numbers_on_any_count_of_cores(monkeypatch):
    results = []
    for cores in ("1", "3"):
        monkeypatch.setenv(CORES_VARIABLE, cores)
        results.append(isorisk.compute_risk(shared("cases/schiphol/study.toml")))
    np.testing.assert_array_equal(results[0].risk, results[1].risk)
    assert list(results[0].contours.geometry.to_wkb()) == list(
        results[1].contours.geometry.to_wkb()
    )


def one_part(**figures):
    usual = {"share": 1, "scale": 2000, "shape": 0.7, "beside": 400, "width": 60, "widening": 90}
    usual |= {"k": 1, "lateral_shape": 0.8, "lateral": "weibull", "reach": 20_000}
    return Scatter((Part(**usual | figures),))


@pytest.mark.parametrize(
    "spread",
    [
        one_part(),
        one_part(beside=15, scale=150, shape=2.5),
        one_part(width=45, widening=5, lateral_shape=2),
        one_part(width=8, widening=20, lateral="log-logistic", lateral_shape=3),
        AccidentLocation(0.7, Gamma(0.5, 3000), Weibull(0.8, 300, 0.7)),
        AccidentLocation(1, Weibull(2, 300), Weibull(2, 40)),
    ],
)
def test_a_table_gives_the_sum_over_every_aircraft(spread):
    """Also for a fleet of small aircraft that shares its table's sides with large ones."""
    rng = np.random.default_rng(5)
    sides, track = np.linspace(25, 120, 30), Track(Axis((0, 0), (1, 0)))
    fleets = [(sides, rng.uniform(0, 1e-3, 30)), (sides[2:9], rng.uniform(0, 1e-3, 7))]
    streams = [
        Stream("09", "departure", "TOOS", "", track, spread, (), crashes, own, np.ones(len(own)))
        for own, crashes in fleets
    ]
    s = rng.choice([-1, 1, 1], 20_000) * np.exp(rng.uniform(0, 9, 20_000))
    t = np.exp(rng.uniform(0, 7.5, 20_000))
    for lookup, (own, weights) in zip(lookups_for(streams, SILENT), fleets, strict=True):
        plain = sum(w * spread.covering(s, t, side) for side, w in zip(own, weights, strict=True))
        matters = plain > 1e-7 * plain.max()
        errors = np.abs(lookup.at_feet(s, t)[matters] / plain[matters] - 1)
        assert errors[np.abs(s[matters]) > 60].max() < 0.01
        assert errors.max() < 0.02  # by the origin each aircraft's square adds a cliff


@pytest.mark.parametrize("cores", ["1", "2"])
def test_work_on_the_side_ends_with_its_block_and_raises_there(monkeypatch, cores):
    monkeypatch.setenv(CORES_VARIABLE, cores)
    done = []
    with on_the_side() as aside:
        for number in range(20):
            aside(lambda number: (time.sleep(0.002), done.append(number)), number)
    assert done == list(range(20))
    with pytest.raises(ZeroDivisionError), on_the_side() as aside:
        aside(divmod, 1, 0)
