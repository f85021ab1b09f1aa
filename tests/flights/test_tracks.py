"""Flown tracks: their runways, their fates, their routes and their faults."""

import numpy as np
import pandas as pd
import pytest

import isorisk
from isorisk._common.packets import Packets
from isorisk._common.progress import SILENT
from isorisk._risk.engine.families import by_family, lookups_for
from isorisk._risk.exposure import exposure_of
from support import flights as made
from support.studies import Site, shared

SITE = Site(lon=5.0, lat=52.0, bearing=93)
RNG = np.random.default_rng(1)
STRAIGHT = made.flown(RNG, 0, 1000, spread=0)
LANDING, TAKE_OFF = made.arrival(STRAIGHT), made.departure(STRAIGHT)
FINAL = (-12_000, 0, 640, 75), (-1500, 0, 95, 70)
DOWNWIND = (6000, 0, 450, 80), (6000, 3000, 450, 80), (-8000, 3000, 450, 80), (-8000, 0, 435, 75)
ROLL_OUT = (0, 0, 15, 70), (350, 0, 0, 68), (2000, 0, 0, 10), (2200, 190, 0, 8), (1200, 190, 0, 8)


pytestmark = pytest.mark.usefixtures("no_pictures")


def imported(folder, table, runways=None, site=SITE, tables="", **options):
    study = site.write(folder / "old", None, runways=runways, tables=tables)
    table.to_csv(folder / "tracks.csv", index=False)
    options = {"aircraft": "A320", **options}
    summary = isorisk.import_traffic(study, folder / "tracks.csv", folder / "new", **options)
    return summary, pd.read_csv(folder / "new" / "flights.csv", dtype=str).fillna("")


def outcomes(flights):
    words = (flights["runway"] + " " + flights["operation"]).str.strip()
    return list(
        words.where(words != "", flights["fate"]).groupby(flights["address"]).agg(", ".join)
    )


CASES = [
    (LANDING, "09 arrival"),
    (TAKE_OFF, "09 departure"),
    (LANDING.turned_about(), "27 arrival"),
    (TAKE_OFF.turned_about(), "27 departure"),
    (LANDING.moved(y=-300), "09R arrival"),
    (TAKE_OFF.moved(y=-300), "09R departure"),
    (LANDING.where(LANDING.xy[:, 0] < -4000), "09 arrival"),
    (TAKE_OFF.where(TAKE_OFF.xy[:, 0] > 4500), "09 departure"),
    # A go-around, and then the landing.
    (made.legs(*FINAL, (-300, 0, 60, 70), (3000, 0, 350, 80), *DOWNWIND, *ROLL_OUT), "09 arrival"),
    (
        made.legs(*FINAL, (300, 0, 0, 60), (1300, 0, 0, 65), *DOWNWIND, *ROLL_OUT),
        "09 arrival, 09 departure, 09 arrival",
    ),
    (
        LANDING.then(made.legs((1150, 190, 0, 1), (900, 190, 0, 1))).then(TAKE_OFF),
        "09 arrival, 09 departure",
    ),
    (made.legs((-30_000, 0, 3000, 200), (30_000, 0, 3000, 200)), "overflight or another airport"),
    (made.legs((-30_000, 0, 3000, 200), (-3000, 0, 3000, 200)), "overflight or another airport"),
    (LANDING.moved(y=6000), "overflight or another airport"),
    (LANDING.moved(x=-9000), "overflight or another airport"),
    (LANDING.moved(y=200_000), "never came near"),
    (
        made.legs((0, 190, 0, 9), (0, 0, 0, 9), (3000, 0, 0, 12), (3000, 190, 0, 9)),
        "only on the ground",
    ),
    (made.legs((1500, 9000, 300, 50), (1500, 600, 0, 20)), "at the airport, but on no runway"),
]


@pytest.mark.parametrize(("every_s", "noise_m"), [(1, 15), (4, 20), (10, 5)])
def test_every_flight_meets_its_fate(tmp_path, every_s, noise_m):
    table = made.positions(SITE, [flight for flight, _ in CASES], every_s, noise_m)
    runways = SITE.runway() + SITE.runway(("09R", "27L"), y=-300)
    summary, flights = imported(tmp_path, table.sample(frac=1, random_state=0), runways)
    assert outcomes(flights) == [expected for _, expected in CASES]
    tracks = summary["tracks"]
    assert (tracks["go_arounds"], tracks["touch_and_goes"]) == (1, 1)
    assert sum(tracks["fates"].values()) == tracks["flights"] == len(CASES)
    assert sum(tracks["positions"].values()) == 2 * len(table)


@pytest.mark.parametrize("dropped", [["altitude"], ["timestamp"], ["altitude", "timestamp"]])
def test_runways_are_found_without_altitudes_or_times(tmp_path, dropped):
    table = made.positions(SITE, [flight for flight, _ in CASES[:4] + CASES[8:9]], noise_m=10)
    _, flights = imported(tmp_path, table.drop(columns=dropped))
    assert outcomes(flights) == [expected for _, expected in CASES[:4] + CASES[8:9]]


@pytest.mark.parametrize("site", [Site(179.99, -16.7, 80), Site(-70.0, 76.5, 85)])
def test_anywhere_on_earth(tmp_path, site):
    table = made.positions(site, [LANDING, TAKE_OFF.turned_about()])
    assert outcomes(imported(tmp_path, table, site=site)[1]) == ["09 arrival", "27 departure"]


def test_spikes_leave_the_route_straight(tmp_path):
    table = made.positions(SITE, [TAKE_OFF], every_s=2)
    for row, leap in ((130, 0.02), (150, -0.1), (151, -0.1), (170, 30)):
        table.loc[row, "latitude"] += leap
    summary, _ = imported(tmp_path, table)
    assert summary["tracks"]["positions"]["spikes"] == 3
    study = isorisk.load_study(tmp_path / "new" / "study.toml")
    _, aside = study.direction("09").climb_out.measure(*np.array(study.routes[0].points).T)
    assert np.abs(aside).max() < 5


def risk_on_a_grid(study, x, y):
    lookups = lookups_for(exposure_of(isorisk.load_study(study)).streams, SILENT)
    packets = Packets.in_squares(x, y, 500)
    exact = np.zeros(packets.points.shape)
    return sum(
        packets.unpacked(f.everywhere(own, packets, exact)) for f, _, own in by_family(lookups)
    )


@pytest.mark.parametrize(("location", "seed"), [("sara-estimated", 1), ("accidents-2026", 2)])
@pytest.mark.slow
def test_the_routes_give_the_risk_of_every_track(tmp_path, location, seed):
    count, model = 400, f'[model]\nlocation = "{location}"\n'
    table = made.positions(SITE, made.day_of_flights(count, seed)[2], noise_m=20, seed=seed)
    summary, _ = imported(tmp_path, table, tables=model, movements=200_000)
    assert summary["tracks"]["movements"] == count
    assert summary["routes"] <= count / 5
    direct = made.tracks_as_routes(SITE, tmp_path / "direct", count, model, seed=seed)
    x, y = np.random.default_rng(seed).uniform((-25_000, -6000), (12_000, 6000), (40_000, 2)).T
    bundled = risk_on_a_grid(tmp_path / "new" / "study.toml", x, y)
    x, y, bundled = (one[bundled > 1e-7] for one in (x, y, bundled))
    exact = risk_on_a_grid(direct, x, y)
    errors = np.abs(bundled / exact - 1)[exact > 3e-7]
    print(location, summary["routes"], "routes:", f"{np.quantile(errors, 0.9):.1%}")
    assert len(errors) > 500
    assert np.quantile(errors, 0.9) < 0.05


def test_a_week_is_scaled_by_its_days_and_its_one_side_is_named(tmp_path):
    table = made.positions(SITE, [LANDING, TAKE_OFF] * 35, every_s=10, days=7)
    summary, _ = imported(tmp_path, table)
    assert summary["movements"] == pytest.approx(70 / 7 * 365.25)
    # The warnings outlive the import.
    said = " ".join(isorisk.load_study(tmp_path / "new" / "study.toml").warnings)
    assert "short sample: 70 movement(s) in 7 day(s)" in said
    assert "one-sided: runway 27" in said


def test_types_come_from_a_column_a_register_or_the_stand_in(tmp_path):
    table = made.positions(SITE, [LANDING] * 4 + [TAKE_OFF], every_s=10)
    table["typecode"] = table["icao24"].map({"a00000": "B77W", "a00004": "EC35"})
    register = tmp_path / "register.csv"
    register.write_text(
        "'icao24','owner','typecode'\n'A00001','Air, Inc','737-8K2'\n'a00000','','C172'\n"
    )
    summary, _ = imported(tmp_path, table, mapping={"register": str(register)})
    study = isorisk.load_study(tmp_path / "new" / "study.toml")
    assert {r.aircraft: r.movements for r in study.traffic} == pytest.approx(
        {"B77W": 365.25, "B738": 365.25, "A320": 730.5}
    )
    assert [(r.aircraft, r.route) for r in study.helicopters] == [("EC35", "")]
    assert summary["stand_in_share"] == pytest.approx(0.4)
    with pytest.raises(
        isorisk.IsoriskError, match=r"60% of the movements have no known.*--aircraft"
    ):
        imported(tmp_path, table, aircraft=None)


def test_a_helicopter_finds_its_pad(tmp_path):
    lon, lat = SITE.lonlat(1500, 800)
    pad = f'[[helipads]]\nid = "H1"\nlon = {lon}\nlat = {lat}\n'
    pad += "sectors = [{ from_deg = 340, to_deg = 20, share = 1 }]\n"
    table = made.positions(SITE, [made.legs((1500, 9000, 300, 50), (1500, 820, 0, 10)), LANDING])
    table["typecode"] = table["icao24"].map({"a00000": "EC35", "a00001": "A320"})
    assert outcomes(imported(tmp_path, table, tables=pad)[1]) == ["H1 arrival", "09 arrival"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(longitude=t["longitude"] + 3), "another airport's tracks"),
        (lambda t: t.assign(latitude=t["latitude"] + 0.08), "another airport's tracks"),
        (lambda t: t.rename(columns={"altitude": "altitude_m"}), "metres, but look like feet"),
        (lambda t: t.assign(alt_ft=t.pop("altitude") * 0.3048), "feet, but look like metres"),
        (lambda t: t.assign(latitude=t["longitude"], longitude=t["latitude"]), "are swapped"),
        (lambda t: t.assign(latitude=t["latitude"] * 1e5), "not in degrees"),
        (lambda t: t.assign(latitude=t["latitude"].astype(str).mask(t.index == 7, "x")), "row 9"),
    ],
)
def test_faults_get_a_clear_message(tmp_path, change, message):
    with pytest.raises(isorisk.IsoriskError, match=message):
        imported(tmp_path, change(made.positions(SITE, [LANDING] * 3, every_s=10)))
    assert not (tmp_path / "new").exists()


def test_mixed_aircraft_are_not_taken_for_one(tmp_path):
    table = made.positions(SITE, [LANDING, TAKE_OFF, LANDING.moved(y=9000)])
    table["timestamp"] -= table.groupby("icao24")["timestamp"].transform("min") - made.START_S
    with pytest.raises(isorisk.IsoriskError, match="several aircraft were mixed"):
        imported(tmp_path, table.drop(columns="icao24"))


def test_paris(tmp_path):
    """The counts are those of the flights that start or end nearest to each airport."""
    tracks, runways = shared("data/tracks-paris.json.gz"), shared("data/ourairports-runways.csv")
    study, _ = isorisk.new_study(tmp_path / "old", runways=runways, airport="LFPO")
    summary = isorisk.import_traffic(study, tracks, tmp_path / "new", aircraft="A320")
    assert summary["tracks"]["by_runway"] == {
        "06": {"arrival": 20},
        "07": {"departure": 14},
        "24": {"departure": 17},
        "25": {"arrival": 7},
    }


def test_a_trainers_circuits_on_a_short_strip(tmp_path):
    site = Site(lon=5.0, lat=52.0, length=800)
    circuit = (
        *((1500, 0, 150, 36), (1900, 400, 220, 38), (1900, 1100, 300, 42), (1500, 1500, 300, 45)),
        *((-1000, 1500, 300, 42), (-1400, 1100, 230, 36), (-1400, 400, 150, 34)),
        *((-1000, 0, 90, 32), (100, 0, 0, 28)),
    )
    start, roll = ((200, 80, 0, 5), (0, 80, 0, 5), (0, 0, 0, 3), (350, 0, 0, 29)), (500, 0, 0, 28)
    lesson = made.legs(
        *start, *circuit, roll, *circuit, roll, *circuit, (450, 0, 0, 4), (450, 90, 0, 4)
    )
    table = made.positions(site, [lesson], every_s=2, noise_m=5)
    _, flights = imported(tmp_path, table, site=site, aircraft="C172")
    assert outcomes(flights) == [", ".join(["09 departure", "09 arrival"] * 3)]
    assert (flights["route"] != "").all()


def test_a_study_with_only_a_helipad(tmp_path):
    pad = '[[helipads]]\nid = "H1"\nlon = 5.0\nlat = 52.0\n'
    pad += "sectors = [{ from_deg = 340, to_deg = 20, share = 1 }]\n"
    table = made.positions(
        SITE, [made.legs((0, 20, 0, 10), (0, 9000, 300, 50)), LANDING.moved(y=9000)]
    )
    _, flights = imported(tmp_path, table, runways=pad, aircraft="EC35")
    assert outcomes(flights) == ["H1 departure", "overflight or another airport"]
