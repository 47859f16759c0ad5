"""Mass-transfer coefficients without reaction: kL in m/s for the liquid, and the Sherwood number for the gas."""

from typing import Any, ClassVar

import numpy as np

from regress.engine.functions import if_less
from regress.engine.graph import Traced
from regress.models.parameters import POSITIVE, Scalar
from regress.subjects.contactors.correlation import Part

_LIQUID_FACTOR = Scalar("kL_factor", default=1.0, bounds=POSITIVE)
_GAS_FACTOR = Scalar("kG_factor", default=1.0, bounds=POSITIVE)


def yih_chen(Re: Traced, regime: Traced) -> Traced:
    """kL*/√Sc = K Re^a, on the branch of the Reynolds number `regime`. Solbraa, thesis, NTNU (2002), table 10-2."""

    def chosen(laminar: float, wavy: float, turbulent: float) -> Traced:
        return if_less(regime, 300, laminar, if_less(regime, 1600, wavy, turbulent))

    return chosen(1.099e-2, 2.995e-2, 9.777e-4) * Re ** chosen(0.3955, 0.2134, 0.6804)


def _from_reduced(reduced: Traced, s: Any) -> Traced:
    return reduced * np.sqrt(s.nu * s.D) * (s.g / s.nu**2) ** (1 / 3)


class YihChen(Part):
    """The branches do not meet, so a run keeps the one that it enters on."""

    parameters = (_LIQUID_FACTOR,)
    ranges: ClassVar = {"Re": (49.0, 10500.0), "T": (281.65, 323.15)}

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.kL_factor * _from_reduced(yih_chen(s.Re, s.Re_inlet), s)


class PowerLaw(Part):
    """kL*/√Sc = kL_K (Re/kL_Re)^kL_a. With kL_Re amid the data, the other two are nearly uncorrelated."""

    parameters = (
        Scalar("kL_K", default=float(yih_chen(800.0, 800.0)), bounds=POSITIVE),
        Scalar("kL_a", default=0.2134, scale=0.1),
        Scalar("kL_Re", default=800.0, bounds=POSITIVE),
    )
    ranges: ClassVar = YihChen.ranges

    def __call__(self, s: Any, p: Any) -> Traced:
        return _from_reduced(p.kL_K * (s.Re / p.kL_Re) ** p.kL_a, s)


class Penetration(Part):
    """Higbie's mean over the time that the surface of a smooth film takes to fall: for short columns."""

    parameters = (_LIQUID_FACTOR,)
    ranges: ClassVar = {"Re": (0.0, 1200.0)}

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.kL_factor * 2 * np.sqrt(s.D * 1.5 * s.u / (np.pi * s.length))


class SmoothPipe(Part):
    parameters = (_GAS_FACTOR,)
    ranges: ClassVar = {"Re_gas": (4000.0, np.inf)}

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.kG_factor * 0.023 * s.Re_gas**0.8 * s.Sc_gas ** (1 / 3)


class WavyFilm(SmoothPipe):
    """St = (f/2) Sc^(-2/3), with the friction factor of the film's surface (thesis, section 9.5)."""

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.kG_factor * s.friction / 2 * s.Re_gas * s.Sc_gas ** (1 / 3)


class Laminar(Part):
    """The limits of Graetz and Lévêque for a tube, joined by their cubes."""

    parameters = (_GAS_FACTOR,)
    ranges: ClassVar = {"Re_gas": (0.0, 2300.0)}

    def __call__(self, s: Any, p: Any) -> Traced:
        return p.kG_factor * (3.66**3 + 1.615**3 * s.Re_gas * s.Sc_gas * s.d_gas / s.length) ** (1 / 3)


class NoResistance(Part):
    def __call__(self, s: Any, p: Any) -> None:
        return None
