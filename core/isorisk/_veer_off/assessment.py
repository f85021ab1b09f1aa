"""A study's strips, with their soil, and the risk at any place in them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.ops import unary_union

from isorisk._airport.aircraft import type_key
from isorisk._airport.study import Study
from isorisk._airport.traffic import DEPARTURE
from isorisk._common.arrays import Bounds, Floats
from isorisk._common.errors import IsoriskError, listing
from isorisk._common.geometry import multipolygon
from isorisk._common.progress import Progress
from isorisk._common.provenance import Provenance
from isorisk._common.wording import hectares
from isorisk._files.layer import POLYGONS, read_layer
from isorisk._planning.zones.runway_facts import runway_fact
from isorisk._planning.zones.strip import strip_size
from isorisk._sheets.airside_scope import require_aeroplanes
from isorisk._veer_off.field_lengths import read_field_lengths
from isorisk._veer_off.model import VeerOffModel, load_veer_off_model
from isorisk._veer_off.settings import VEER_OFF
from isorisk._veer_off.soil import NO_SOIL, Grading, Soil, grading_of, inside, soil_of
from isorisk._veer_off.soil_reader import SoilRequest, read_soil
from isorisk._veer_off.strip import Strip
from isorisk._veer_off.usage import FieldLengths, usage_of
from isorisk._veer_off.wind.usability import Wind, wind_of

#: The raster runs this far past the strip's sides, so that it holds the edge and the 150 m line.
RIM_M = 15.0
_NOTABLE_SHARE = 0.1


@dataclass(frozen=True)
class Assessment:
    study: Study
    model: VeerOffModel
    target: float
    strips: list[Strip]
    gradings: list[Grading]
    soil: Soil
    #: Runways and other pavement, in local metres. It is no part of the strip's ground.
    paved: MultiPolygon
    wind: Wind | None
    #: What was used beside the model.
    provenance: list[Provenance]
    assumptions: list[str]
    warnings: list[str]

    @property
    def bounds(self) -> Bounds:
        return _bounds(self.strips)

    def cbr_and_risk(self, strip: Strip, s: Floats, t: Floats) -> tuple[Floats, Floats]:
        """At stations and offsets of one strip. On pavement the risk is NaN."""
        x, y = strip.axis.place(s, t)
        cbr = self.soil.cbr_at(x, y)
        risk = strip.frequency(s, t) * self.model.damage(cbr)
        return cbr, np.where(inside(self.paved, x, y), np.nan, risk)

    def risk_at(self, x: Floats, y: Floats, progress: Progress) -> Floats:
        """On a band of raster rows. Risks per movement do not add up, so the greatest counts."""
        risk = np.full(x.shape, np.nan)
        for strip in progress.each(self.strips, "Mapping the risk"):
            start, _, end, half = strip.outline(RIM_M).bounds
            # Most columns pass the strip by, which their top and bottom cells show.
            s, t = strip.axis.measure(x[[0, -1]], y[[0, -1]])
            past = [s < start - RIM_M, s > end + RIM_M, t < -half - RIM_M, t > half + RIM_M]
            near = np.flatnonzero(~np.all(past, axis=1).any(axis=0))
            s, t = strip.axis.measure(x[:, near], y[:, near])
            held = (np.abs(t) <= half) & (s >= start) & (s <= end)
            if held.any():
                own = np.full(s.shape, np.nan)
                own[held] = self.cbr_and_risk(strip, s[held], t[held])[1]
                risk[:, near] = np.fmax(risk[:, near], own)
        return risk


def assess(study: Study, progress: Progress) -> Assessment:
    require_aeroplanes(study, "the veer-off analysis")
    settings, model = VEER_OFF.of(study), load_veer_off_model(VEER_OFF.of(study).model)
    assumed: list[str] = []
    warnings: list[str] = []
    wind = wind_of(study, progress.part(0, 0.1))
    if wind is None:
        assumed.append("There is no weather, so there is no side factor: both sides are alike.")
    warnings += wind.notes if wind else []
    lengths = _field_lengths(study, warnings)
    strips = _strips(study, model, wind, lengths, warnings)
    assumed += _runway_assumptions(study, strips) + lengths.assumptions()
    paved = _paved(study, strips, warnings)
    soil = NO_SOIL
    if settings.soil:
        request = SoilRequest(
            *(settings.soil, settings.soil_field, settings.soil_measure, model.cbr_per_md),
            *(study.projection(), _bounds(strips)),
        )
        soil = soil_of(read_soil(request, warnings), strips, settings.soil_reach_m, warnings)
    shares = np.linspace(0.1, 1, len(strips) + 1)
    gradings = [
        grading_of(soil, strip, progress.part(*shares[at : at + 2]))
        for at, strip in enumerate(strips)
    ]
    assumed += _soil_assumptions(study, strips, gradings, paved)
    target = model.levels[settings.target] if isinstance(settings.target, str) else settings.target
    sources = lengths.sources + ([] if settings.half_width_m else [strip_size(4, True).provenance])
    warnings += _fleet_warnings(study, model) + _range_warnings(study, model)
    warnings += _too_short_warnings(study, lengths)
    return Assessment(
        study, model, target, strips, gradings, soil, paved, wind, sources, assumed, warnings
    )


def _bounds(strips: Sequence[Strip]) -> Bounds:
    return unary_union([strip.to_local(strip.outline(RIM_M)) for strip in strips]).bounds


def _field_lengths(study: Study, warnings: list[str]) -> FieldLengths:
    source = VEER_OFF.of(study).field_lengths
    own = read_field_lengths(source, type_key, warnings) if source else {}
    if source and (unused := set(own) - {type_key(row.aircraft) for row in study.traffic}):
        names = listing(sorted(name.upper() for name in unused))
        warnings.append(f"{source.path.name}: {names} is not in the traffic.")
    return FieldLengths(own)


def _strips(
    study: Study, model: VeerOffModel, wind: Wind | None, lengths: FieldLengths, warnings: list[str]
) -> list[Strip]:
    strips = []
    for runway in study.runways:
        if not (rows := study.traffic_on(runway)):
            warnings.append(f"Runway {runway.name} has no movements, so its strip is left out.")
            continue
        instrument = runway_fact(study, runway, "instrument")[0]
        size = strip_size(runway_fact(study, runway, "code_number")[0], instrument)
        half = VEER_OFF.of(study).half_width_m or size.half_width_m
        if half <= runway.width_m / 2 + 1:
            raise IsoriskError(
                f"The strip of runway {runway.name} is no wider than the runway.",
                f"Set half_width_m to more than {runway.width_m / 2 + 1:g}.",
                file=study.path,
            )
        left, right = (
            wind.towards_sides(runway, model.wind.side_factor_above_kt) if wind else (0, 0)
        )
        usage = usage_of(runway, rows, lengths, size.beyond_end_m)
        factors = 1.0 + left, 1.0 + right
        strips.append(Strip(runway, model, instrument, half, size.beyond_end_m, usage, factors))
    return strips


def _runway_assumptions(study: Study, strips: Sequence[Strip]) -> list[str]:
    unstated = [
        strip.runway.name for strip in strips if runway_fact(study, strip.runway, "instrument")[1]
    ]
    widths: dict[float, list[str]] = {}
    for strip in strips:
        if not (strip.runway.code_number or VEER_OFF.of(study).half_width_m):
            widths.setdefault(strip.half_width_m, []).append(strip.runway.name)
    uncoded = [f"{half:g} m each side of {listing(names)}" for half, names in widths.items()]
    unused = [
        f"{metres:,.0f} m of {strip.runway.name}"
        for strip in strips
        if (metres := strip.usage.unused_m(strip.runway.length_m)) >= 1
    ]
    sentences = (
        (
            unstated,
            "Taken as an instrument runway: {}. If not, set instrument = false on both ends.",
        ),
        (uncoded, "By the runway's length, the strip is {}."),
        (unused, "No roll reaches {}; the nearest station's mix of movements holds there."),
    )
    return [text.format(listing(names)) for names, text in sentences if names]


def _paved(study: Study, strips: Sequence[Strip], warnings: list[str]) -> MultiPolygon:
    shapes = [runway.outline for runway in study.runways]
    if source := VEER_OFF.of(study).paved:
        ground = unary_union([strip.to_local(strip.outline(RIM_M)) for strip in strips])
        layer = read_layer(source, (POLYGONS,))
        drawn = layer.in_frame(study.frame).dropna()
        warnings += layer.notes
        whole = (multipolygon(s) for s in drawn if not s.is_empty and np.isfinite(s.bounds).all())
        if not (near := [shape for shape in whole if shape.intersects(ground)]):
            problem = "No paved polygon touches a runway strip."
            raise IsoriskError(problem, "Check the layer and its CRS.", file=source.path)
        shapes += near
        covered = unary_union(shapes)
        for strip in strips:
            if strip.to_local(strip.outline()).difference(covered).area < 1:
                problem = f"The pavement covers the whole strip of runway {strip.runway.name}."
                raise IsoriskError(problem, "Keep only the paved polygons.", file=source.path)
    return multipolygon(unary_union(shapes))


def _soil_assumptions(
    study: Study, strips: Sequence[Strip], gradings: Sequence[Grading], paved: MultiPolygon
) -> list[str]:
    model, source = strips[0].model, VEER_OFF.of(study).soil
    rank = model.assumed_rank
    taken = f"D = {model.grades[rank].damage:g}, as for a CBR of {model.cbr_text(rank)}"
    if source is None:
        return [f"There are no soil data, so all ground has {taken}."]
    pairs = zip(strips, gradings, strict=True)
    unknown = unary_union([multipolygon(s.to_local(g.unknown)) for s, g in pairs]).difference(paved)
    ground = unary_union([strip.to_local(strip.outline()) for strip in strips]).difference(paved)
    if unknown.area > ground.area - 1:
        problem = "The soil data miss the strip: no unpaved ground in it has a value."
        raise IsoriskError(problem, "Check the file and its CRS.", file=source.path)
    if unknown.area < 1e-3 * ground.area:
        return []
    return [
        f"The soil data do not reach {hectares(unknown.area)} "
        f"({unknown.area / ground.area:.0%} of the strip), which therefore has {taken}."
    ]


def _range_warnings(study: Study, model: VeerOffModel) -> list[str]:
    if (
        max((VEER_OFF.of(study).half_width_m or 0, *VEER_OFF.of(study).offsets_m))
        <= model.farthest_m
    ):
        return []
    return [
        f"The model's source applies it out to {model.farthest_m:g} m from the centreline. Farther "
        "out, the figure at that distance is held: it is an upper bound, not an estimate."
    ]


def _too_short_warnings(study: Study, lengths: FieldLengths) -> list[str]:
    """The rates have no term for length, and a short runway's strip is smaller."""
    short = {}
    for row in (row for runway in study.runways for row in study.traffic_on(runway)):
        takeoff, way = row.operation == DEPARTURE, study.direction(row.runway)
        needed, there = lengths.of(row, takeoff), way.asda_m if takeoff else way.lda_m
        if row.movements and needed > there + 0.5:
            flight = f"{row.aircraft} {'taking off' if takeoff else 'landing'} on {way.id}"
            short[f"{flight} ({needed:,.0f} m needed, {there:,.0f} m there)"] = there / needed
    if not short:
        return []
    return [
        f"The runway is too short for {listing(sorted(short, key=short.__getitem__), 8)}. The "
        "veer-off rates take no account of that, so the risk is too low for them. If they fly "
        "lighter, give their lengths in a field_lengths table."
    ]


def _fleet_warnings(study: Study, model: VeerOffModel) -> list[str]:
    light = sum(row.movements for row in study.traffic if row.mtow_kg < model.lightest_kg)
    share = light / sum(row.movements for row in study.traffic)
    if share < _NOTABLE_SHARE:
        return []
    return [
        f"{share:.0%} of the movements are by aircraft under {model.lightest_kg / 1000:.0f} t. "
        "The veer-off rates come from heavier ones, and may not hold for them."
    ]
