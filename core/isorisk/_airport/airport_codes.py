"""Where an airport is, to about a kilometre, by its code."""

from __future__ import annotations

import csv
from functools import cache

from isorisk._common.provenance import data_folder


@cache
def _rows() -> dict[str, list[str]]:
    lines = (data_folder("_airport") / "airports.csv").read_text(encoding="ascii").splitlines()
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return {code: place for icao, iata, *place in rows for code in (iata, icao) if code}


def places_of(code: str) -> list[tuple[float, float]]:
    """Longitude and latitude. Three letters are IATA's code, or an American one less its prefix."""
    code = code.strip().upper()
    spellings = [code, *(prefix + code for prefix in "KP" if len(code) == 3)]
    return [(float(lon), float(lat)) for lon, lat in filter(None, map(_rows().get, spellings))]
