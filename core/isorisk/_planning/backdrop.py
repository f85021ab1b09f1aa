"""A study's land use or population as the ground of its maps."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from shapely.geometry.base import BaseGeometry

from isorisk._airport.study import Study
from isorisk._common.errors import IsoriskError
from isorisk._common.progress import SILENT
from isorisk._files.layer import names_of
from isorisk._planning.land_use.parcels import Parcels, read_parcels
from isorisk._planning.land_use.policy import UNCLASSIFIED, UNKNOWN_BUILDING
from isorisk._planning.people.population import Population, read_population
from isorisk._planning.settings import PLANNING
from isorisk._sheets.backdrop import UNDRAWN, Backdrop, Features, Tint
from isorisk._sheets.palette import DENSITY_COLOURS, USE_COLOURS
from isorisk._sheets.plain_names import use_name

if TYPE_CHECKING:
    from isorisk._planning.plan import Plan

#: From the ground up.
_STACK = ("open", "recreation", UNCLASSIFIED, "transport", "industry", "housing", "vulnerable")
#: Of smaller features, only schools, hospitals and the like are named.
_NAMED_M2 = 20_000
_EDGES = {"open": "#dde3cf", "transport": "#8d8d88"}


def plan_backdrop(plan: Plan | None) -> Backdrop:
    if plan is None:
        return Backdrop()
    return _backdrop(
        plan.land_use.parcels if plan.land_use else None,
        plan.people.population if plan.people else None,
        plan.contours[min(plan.contours)] if plan.contours else None,
    )


def study_backdrop(study: Study) -> Backdrop:
    """For an analysis that has not read the land use or the people, and can do without them."""
    settings = PLANNING.of(study)
    try:
        if settings.land_use and settings.land_use.layers:
            return _backdrop(read_parcels(settings.land_use, study.frame, SILENT), None, None)
        if settings.population:
            return _backdrop(None, read_population(settings.population, study.frame, [], SILENT))
    except IsoriskError as error:
        name = error.file.name if error.file else "the study's own layers"
        return Backdrop(warnings=[f"{UNDRAWN} {name}: {error.problem}"])
    return Backdrop()


def _backdrop(
    parcels: Parcels | None, population: Population | None, focus: BaseGeometry | None = None
) -> Backdrop:
    """The places with the most people in `focus` are named first."""
    towns = _towns(population, focus) if population else []
    if parcels:
        uses = np.where(parcels.uses == UNKNOWN_BUILDING, UNCLASSIFIED, parcels.uses)
        ground, names = parcels.ground, np.concatenate([names_of(one) for one in parcels.layers])
        # A road's name would stand anywhere along it, and a field's tells little.
        weights = np.where(ground.areas >= _NAMED_M2, ground.areas, 0)
        weights[np.isin(uses, ("transport", "open"))] = 0
        weights[uses == "vulnerable"] = 1e7 + ground.areas[uses == "vulnerable"]
        all_uses = Features(ground.shapes, ground.boxes, names, weights)
        tints = [
            Tint(use_name(use), USE_COLOURS[use], all_uses.chosen(uses == use), None, edge)
            for use in _STACK
            for edge in [_EDGES.get(use, "none")]
        ]
        return Backdrop("Land use, where the data has it", tints, [*towns, all_uses])
    if population:
        return Backdrop("People a square kilometre", _densities(population), towns)
    return Backdrop()


def _towns(population: Population, focus: BaseGeometry | None) -> list[Features]:
    if population.features is None or population.names is None:
        return []
    ground, people = population.features
    inside = 0 if focus is None else ground.share_in(focus)
    return [Features(ground.shapes, ground.boxes, population.names, people * (1 + 1e4 * inside))]


def _densities(population: Population) -> list[Tint]:
    limits = list(DENSITY_COLOURS)
    labels = [f"{low:,} to {high:,}" for low, high in pairwise(limits)]
    tints = [
        Tint(label, colour, edge="white")
        for label, colour in zip(
            [*labels, f"{limits[-1]:,} or more"], DENSITY_COLOURS.values(), strict=True
        )
    ]
    if population.features is None:
        density = population.on_cells * 1e6 / population.cells.size**2
        rank = np.where(density > 0, np.digitize(density, limits) - 1, -1)
        return [replace(t, cells=(rank == n, population.cells.bounds)) for n, t in enumerate(tints)]
    ground, people = population.features
    features = Features(ground.shapes, ground.boxes, np.full(len(people), None), people)
    rank = np.digitize(1e6 * people / np.maximum(ground.areas, 1e-9), limits) - 1
    rank[ground.is_point] = -1
    dots = Tint(
        "A point with people", tints[-1].colour, features.chosen(ground.is_point & (people > 0))
    )
    return [*(replace(t, features=features.chosen(rank == n)) for n, t in enumerate(tints)), dots]
