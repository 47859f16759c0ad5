"""White's renormalisation of a Helmholtz model: Tang, thesis, TU Delft (2011), chapters 3 and 4.

With f = A/(V R T), ideal gas included, each of five steps takes in density fluctuations of twice the wavelength:

    f_n(ρ) = f_(n-1)(ρ) - K_n ln[ I(b_n) / I(a) ]        K_n = K_1 / 8^(n-1)        b_n = b_1 / 4^(n-1)
    I(c) = ∫ exp{ -[ (f_(n-1)(ρ + t) + f_(n-1)(ρ - t))/2 - f_(n-1)(ρ) + c t² ] / K_n } dt

This file gives K_1, a and b_1; the recursion itself is in regress.subjects.renormalisation.model.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models import fusion
from regress.models.cubic import equations
from regress.models.cubic.cpa import CubicPlusAssociation
from regress.models.definition import Choices, Definition, Helmholtz, Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, Pure
from regress.models.saft.hard_chain import PER_CUBIC_ANGSTROM
from regress.models.saft.pc_saft import PcSaft, PolarPcSaft
from regress.subjects.renormalisation.segments import MEAN_FIELD, segments

BASES: dict[str, type[Helmholtz]] = {
    "pc-saft": PcSaft,
    "pcp-saft": PolarPcSaft,
    "cpa": CubicPlusAssociation,
    "peng-robinson": equations.PengRobinson,
    "srk": equations.SoaveRedlichKwong,
    "rk": equations.RedlichKwong,
    "scrk": equations.SchwartzentruberRenon,
    "prsv": equations.StryjekVera,
}
L, PHI, XI = (Pure(name, bounds=POSITIVE) for name in ("L", "phi", "xi"))
RANGE = 9 / 7  # w²/σ² of the Lennard-Jones attraction, eq. 3.9


class Fluctuations(Definition):
    """A base model with the parameters of its density fluctuations. `Renormalised` adds the solvers."""

    choices: ClassVar[Choices] = {
        "base": tuple(BASES),
        "variant": ("three-parameter", "one-parameter"),
        "mixture": ("isomorphic", "phase-space-cell"),
    }

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        if fusion.KEY in options:
            raise InputError(f"pc-saft-rg cannot have a solid; use {options['base']}, or leave out '{fusion.KEY}'")
        self.base = BASES[options["base"]](components, options)
        self.one_parameter = options["variant"] == "one-parameter"
        self.in_cells = options["mixture"] == "phase-space-cell" and len(components) > 1
        if self.in_cells and len(components) > 2:
            raise InputError("mixture = 'phase-space-cell' is for two components; use 'isomorphic' for more")
        self.parameters = (*self.base.parameters, *((PHI,) if self.one_parameter else (L, PHI, XI)))
        self.default_sets = ("pc-saft-rg-tang2011.toml", "pc-saft-rg-one-parameter-tang2011.toml")
        self.default_sets += tuple(self.base.default_sets)
        # These depend on the base, and so on the instance.
        vars(self).update(choices={**self.choices, **self.base.choices}, component_choices=self.base.component_choices)

    @classmethod
    def choices_given(cls, options: Mapping[str, str]) -> Choices:
        return {**cls.choices, **BASES.get(str(options.get("base")), PcSaft).choices_given(options)}

    def tables(self, component: Component) -> Iterator[Table]:
        return self.base.tables(component)

    def kij(self, T: Traced, p: Any) -> Traced:
        return self.base.kij(T, p)

    def volumes(self, T: Traced, p: Any) -> Traced:
        """The highest density of a mixture is 1 / Σ x_i v_i."""
        return segments(self.base, T, p).volume

    def fluctuations(self, T: Traced, x: Traced, p: Any) -> tuple[Traced, Traced, Traced]:
        """K_1 in mol/m³, and a and b_1 in m³/mol: eq. 3.11 to 3.21, and 4.10 for the variant with one parameter."""
        chain = segments(self.base, T, p)
        m, sigma = chain.m, chain.sigma
        length, phi, xi = (2 * sigma, m * p.phi, 1 / m) if self.one_parameter else (p.L * sigma, p.phi, p.xi)
        weight = m / (x @ m)
        share, cross_sigma = x * weight, np.add.outer(sigma, sigma) / 2
        cube = share @ length**3
        strength = x * m * np.sqrt(chain.energy * xi)
        pairs = MEAN_FIELD * np.outer(strength, strength) * cross_sigma**3 * (1 - self.kij(T, p))
        if self.in_cells:
            gradient = cross_sigma**2 * np.add.outer(weight * phi, weight * phi) / 2 / np.outer(length, length)
        else:
            gradient = (share @ sigma**2) * (share @ phi) / cube ** (2 / 3)
        return 1 / (8 * cube * PER_CUBIC_ANGSTROM), pairs.sum(), RANGE / 8 * (pairs * gradient).sum()


def without_renormalisation(model: ParameterisedModel) -> ParameterisedModel:
    """The base model, with the same values."""
    assert isinstance(model.definition, Fluctuations)
    own = {name: parameter for name, parameter in model.parameters.items() if parameter.declaration not in (L, PHI, XI)}
    return replace(model, type=model.options["base"], definition=model.definition.base, parameters=own)
