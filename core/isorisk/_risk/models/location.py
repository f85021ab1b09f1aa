"""Where aircraft crash, by distance s along a track and offset t from it, in metres."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import ArrayLike

from isorisk._common.arrays import Floats
from isorisk._common.errors import IsoriskError, listing
from isorisk._common.provenance import Provenance
from isorisk._common.units import FOOT_M
from isorisk._files.document import DATA_FILE_KEYS, Section, read_document
from isorisk._risk.models.accident_types import ACCIDENTS, LIGHT, VEER_OFFS
from isorisk._risk.models.incomplete_gamma import lower_gamma
from isorisk._risk.models.scatter import Scatter
from isorisk._risk.models.scatter_file import read_scatter
from isorisk._risk.models.spread import REFERENCE_M, in_precision_of, on_either_side

LENGTH_UNITS_M = {"m": 1.0, "km": 1000.0, "ft": FOOT_M}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_LONGEST_CHAIN = 8
#: A regression can go slightly negative in a corner; more than this is a wrong coefficient.
_MOST_NEGATIVE_CHANCE = 0.02


@dataclass(frozen=True)
class Gamma:
    shape: float
    scale: float

    def between(self, near: Floats, far: Floats) -> Floats:
        return lower_gamma(self.shape, far / self.scale) - lower_gamma(
            self.shape, near / self.scale
        )

    def beyond(self, distance: ArrayLike) -> Floats:
        return scipy.special.gammaincc(self.shape, np.asarray(distance) / self.scale)

    def exceeded_by(self, chance: Floats) -> Floats:
        return self.scale * scipy.special.gammainccinv(self.shape, chance)


@dataclass(frozen=True)
class Weibull:
    """P(distance > d) = exp(−(d / λ)^shape). As an offset, λ = scale × (s / 1000 m)^k."""

    shape: float
    scale: float
    k: float = 0.0

    def beyond(self, distance: ArrayLike, s: ArrayLike = REFERENCE_M) -> Floats:
        return self._beyond_at(s, np.asarray(distance))(np.asarray(distance))

    def _beyond_at(self, s: ArrayLike, like: Floats) -> Callable[[Floats], Floats]:
        # Two powers and a product: on a table of s by t that is far cheaper than one power.
        growth = in_precision_of(like, np.asarray(s) / REFERENCE_M) ** (-self.k * self.shape)
        factor = in_precision_of(like, -(self.scale**-self.shape) * growth)
        return lambda distance: np.exp(distance**self.shape * factor)

    def between(self, near: Floats, far: Floats) -> Floats:
        return self.beyond(near) - self.beyond(far)

    def exceeded_by(self, chance: Floats) -> Floats:
        return self.scale * (-np.log(chance)) ** (1 / self.shape)

    def across(self, t1: Floats, t2: Floats, s: ArrayLike = REFERENCE_M) -> Floats:
        return on_either_side(self._beyond_at(s, t1), t1, t2)


@dataclass(frozen=True)
class AccidentLocation:
    """The SARA form: Di Mascio et al. 2024, Equations 3 and 4, with the ordinary Gamma density."""

    p: float
    longitudinal: Gamma | Weibull
    lateral: Weibull

    def within(self, s1: Floats, s2: Floats, t1: Floats, t2: Floats) -> Floats:
        """The chance of a crash in a rectangle that is short in s; t has a sign."""
        near, far = np.maximum(s1, 0), np.maximum(s2, 0)
        middle = np.maximum((near + far) / 2, 1e-6)
        along = self.p * np.maximum(self.longitudinal.between(near, far), 0)
        across = self.lateral.across(t1, t2, middle)
        return in_precision_of(across, along) * across

    def past(self, s: Floats, t1: Floats, t2: Floats) -> Floats:
        """The chance of coming to rest beyond s, between the offsets t1 and t2."""
        tail = self.longitudinal.beyond(np.maximum(s, 0))
        if self.lateral.k == 0:
            return self.p * tail * self.lateral.across(t1, t2)
        shares = np.clip(tail[..., None] * (_NODES + 1) / 2, 1e-300, None)
        places = np.maximum(self.longitudinal.exceeded_by(shares), 1e-6)
        across = self.lateral.across(np.asarray(t1)[..., None], np.asarray(t2)[..., None], places)
        return self.p * tail * (across @ _WEIGHTS) / 2

    def covering(self, s: Floats, t: Floats, side: ArrayLike) -> Floats:
        half = np.asarray(side) / 2
        return self.within(
            s - half, s + half, t - in_precision_of(t, half), t + in_precision_of(t, half)
        )

    def first_s(self, side: float) -> float:
        return -side / 2


@dataclass(frozen=True)
class LogisticLateral:
    """P(|t| ≥ y, given s ≥ x) = 1 / (1 + exp(a₁ x^b₁ + a₂ y^b₂ + c)), with x and y in metres."""

    a1: float
    b1: float
    a2: float
    b2: float
    c: float

    def beyond(self, y: Floats, x: Floats) -> Floats:
        return scipy.special.expit(-(self.a1 * x**self.b1 + self.a2 * y**self.b2 + self.c))


@dataclass(frozen=True)
class JointLocation(AccidentLocation):
    """RPZ_RAT's form: Di Mascio et al. 2024, Equations 5 and 6.

    Their product is a joint survival function. What it leaves over at y = 0 lies on the centreline.
    """

    lateral: LogisticLateral  # type: ignore[assignment]

    def past(self, s: Floats, t1: Floats, t2: Floats) -> Floats:
        def left_of(t: Floats) -> Floats:
            return np.where(t < 0, -0.5, 0.5) * self.lateral.beyond(np.abs(t), s)

        s = np.maximum(s, 0)
        holds_centreline = (t1 < 0) & (t2 >= 0)
        across = left_of(t1) - left_of(t2) + holds_centreline
        return self.p * self.longitudinal.beyond(s) * across

    def within(self, s1: Floats, s2: Floats, t1: Floats, t2: Floats) -> Floats:
        return np.maximum(self.past(s1, t1, t2) - self.past(s2, t1, t2), 0)


@dataclass(frozen=True)
class LightAircraftLocation:
    """A density that falls with distance from the runway and with angle from its centreline."""

    density_per_m2: float
    radius_m: float
    angle_rad: float

    def density(self, s: Floats, t: Floats) -> Floats:
        decay = np.sqrt(s * s + t * t) / self.radius_m + np.arctan2(t, s) / self.angle_rad
        return self.density_per_m2 * np.exp(-decay)

    def covering(self, s: Floats, t: Floats, side: ArrayLike) -> Floats:
        return self.density(s, t) * np.square(side)

    def first_s(self, side: float) -> float:
        return -math.inf


#: The places of one kind of accident, in either form.
Curves = AccidentLocation | Scatter


@dataclass(frozen=True)
class LightModel:
    provenance: Provenance
    below_kg: float
    spread: LightAircraftLocation | Scatter


@dataclass(frozen=True)
class LocationModel:
    provenance: Provenance
    accidents: dict[str, Curves]
    #: Whether landing overruns are measured from the far end, not from the landing threshold.
    overruns_from_end: bool
    #: The distance from the runway's edge.
    veer_offs: dict[str, Weibull] = field(default_factory=dict)
    #: The types that the file lacks, and the `base` model that supplies each.
    borrowed: dict[str, Provenance] = field(default_factory=dict)


def load_location(path: Path) -> LocationModel:
    """A model with all four accident types of third-party risk."""
    model = read_location(path)
    if absent := [accident for accident in ACCIDENTS if accident not in model.accidents]:
        raise IsoriskError(
            f"The location model has no curves for {listing(absent)}.",
            'Add their tables, or take them from another model with base = "sara-estimated".',
            file=path,
        )
    return model


def read_location(path: Path, _depth: int = 0) -> LocationModel:
    """The types that a file gives, and the others that its `base` has."""
    document = read_document(path)
    document.allow(
        *DATA_FILE_KEYS, *ACCIDENTS, *VEER_OFFS, "landing_overruns_from", "base", "resamples"
    )
    unit = LENGTH_UNITS_M[document.choice("units", LENGTH_UNITS_M)]
    origin = document.choice("landing_overruns_from", ("threshold", "runway-end"), "threshold")
    own = LocationModel(
        document.provenance("location"),
        {n: _read_accident(document, n, unit) for n in ACCIDENTS if n in document},
        origin == "runway-end",
        {n: _read_veer_off(document.section(n), unit) for n in VEER_OFFS if n in document},
    )
    if "base" not in document:
        return own
    if _depth > _LONGEST_CHAIN:
        raise document.error("base", "The bases name one another.", "End on a built-in model.")
    base = document.data_file("base", "location", document.text("base"))
    return completed(own, read_location(base, _depth + 1))


def completed(own: LocationModel, base: LocationModel) -> LocationModel:
    lacking = {*base.accidents, *base.veer_offs} - {*own.accidents, *own.veer_offs}
    return LocationModel(
        own.provenance,
        base.accidents | own.accidents,
        (own if "LDOR" in own.accidents else base).overruns_from_end,
        base.veer_offs | own.veer_offs,
        own.borrowed | {name: base.borrowed.get(name, base.provenance) for name in sorted(lacking)},
    )


def lent_provenance(
    model: LocationModel, used: Iterable[str]
) -> tuple[list[Provenance], list[str]]:
    """The other models that supply some of the `used` types, and a warning for each."""
    lent: dict[Provenance, list[str]] = {}
    for name in used:
        if name in model.borrowed:
            lent.setdefault(model.borrowed[name], []).append(name)
    return (
        [replace(base, role=f"location_of_{'_'.join(names)}") for base, names in lent.items()],
        [
            f"The location model {model.provenance.name} has no curves for {listing(names)}; "
            f"those of {base.name} are used."
            for base, names in lent.items()
        ],
    )


def load_light_aircraft(path: Path) -> LightModel:
    document = read_document(path)
    keys = ("parts", "resamples") if "parts" in document else ("density", "radius", "angle_deg")
    document.allow(*DATA_FILE_KEYS, "below_kg", *keys)
    unit = LENGTH_UNITS_M[document.choice("units", LENGTH_UNITS_M)]
    return LightModel(
        document.provenance("light_aircraft"),
        document.positive("below_kg"),
        read_scatter(document, unit, LIGHT, document.text("resamples", ""))
        if "parts" in document
        else _read_light_density(document, unit),
    )


def _read_light_density(document: Section, unit: float) -> LightAircraftLocation:
    model = LightAircraftLocation(
        document.positive("density") / unit**2,
        document.positive("radius") * unit,
        math.radians(document.positive("angle_deg")),
    )
    turn = 2 * model.angle_rad * -math.expm1(-math.pi / model.angle_rad)
    if (total := model.density_per_m2 * model.radius_m**2 * turn) > 1.05:
        problem = f"The density adds up to {total:.3g} over all ground."
        raise document.error("density", problem, "It cannot exceed 1: check the units.")
    return model


def _read_accident(document: Section, name: str, unit: float) -> Curves:
    section = document.section(name)
    if "parts" in section:
        return read_scatter(section.allow("parts"), unit, name, document.text("resamples", ""))
    section.allow("p", "longitudinal", "lateral")
    p = section.number("p", low=0, high=1)
    longitudinal = _read_longitudinal(section.section("longitudinal"), unit)
    lateral = section.section("lateral")
    if lateral.choice("form", ("weibull", "logistic")) == "weibull":
        return AccidentLocation(p, longitudinal, _read_lateral(lateral, unit))
    location = JointLocation(p, longitudinal, _read_logistic(lateral, unit))
    s = np.append(0, longitudinal.exceeded_by(np.linspace(0.999, 1e-6, 200)))[:, None]
    t = np.append(-1e-9, np.geomspace(0.01, 1e5, 200))
    negative = 2 * np.maximum(np.diff(location.past(s, t[:-1], t[1:]), axis=0), 0).sum()
    if negative > _MOST_NEGATIVE_CHANCE:
        problem = f"The coefficients give negative chances that add up to {negative:.2f}."
        raise section.error("lateral", problem, "Check a1, b1 and the file's units.")
    return location


def _read_logistic(section: Section, unit: float) -> LogisticLateral:
    section.allow("form", "a1", "b1", "a2", "b2", "c")
    b1, b2 = section.number("b1", low=0, high=5), section.number("b2", low=0.01, high=5)
    a1, a2 = section.number("a1") / unit**b1, section.positive("a2") / unit**b2
    return LogisticLateral(a1, b1, a2, b2, section.number("c"))


def _read_veer_off(section: Section, unit: float) -> Weibull:
    lateral = section.allow("lateral").section("lateral")
    lateral.choice("form", ["weibull"])
    return _read_weibull(lateral, unit)


def _shape(section: Section, key: str = "shape") -> float:
    return section.number(key, low=0.05, high=20)


def _read_weibull(section: Section, unit: float, *other_keys: str) -> Weibull:
    if "a" in section or "n" in section:  # the ACRP spelling, exp(−a dⁿ)
        section.allow("form", "a", "n")
        shape = _shape(section, "n")
        return Weibull(shape, unit * section.positive("a") ** (-1 / shape))
    section.allow("form", "shape", "scale", *other_keys)
    k = section.number("k", 0, low=-2, high=2)
    return Weibull(_shape(section), unit * section.positive("scale"), k)


def _read_longitudinal(section: Section, unit: float) -> Gamma | Weibull:
    if section.choice("form", ("gamma", "weibull")) == "weibull":
        return _read_weibull(section, unit)
    section.allow("form", "shape", "scale")
    return Gamma(_shape(section), unit * section.positive("scale"))


def _read_lateral(section: Section, unit: float) -> Weibull:
    if "beta" not in section and "c" not in section:
        return _read_weibull(section, unit, "k")
    section.allow("form", "shape", "beta", "c")  # Equation 4's spelling, λ = β s^−c
    k = -section.number("c", low=-2, high=2)
    return Weibull(_shape(section), unit * section.positive("beta") * (REFERENCE_M / unit) ** k, k)
