"""Wertheim's association term for hydrogen bonds, which CPA and the SAFT equations share.

    A / (V R T) = Σ_i ρ_i Σ_A (ln X_Ai - X_Ai/2 + 1/2)
    1 / X_Ai = 1 + Σ_j ρ_j Σ_B X_Bj Δ_ij

X_Ai is the fraction of the sites A on molecules i that are not bonded, and Δ_ij is the association strength, which each
model defines. There are two kinds of site, lone pairs and hydrogens. A site A bonds with every site B of the other
kind, on any component.

References
----------
Huang and Radosz, Ind. Eng. Chem. Res. 29 (1990) 2284, whose names for the association schemes are used.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.engine.implicit import implicit
from regress.models.definition import Definition
from regress.models.parameters import Choice


class Sites(NamedTuple):
    """The numbers of association sites on one molecule."""

    lone_pairs: int
    hydrogens: int


SCHEMES = {"2B": Sites(1, 1), "3B": Sites(2, 1), "4C": Sites(2, 2)}
PRINTED_ASSOCIATION = "a^{assoc}/RT = Σ_i x_i Σ_A (ln X_Ai − X_Ai/2 + ½),  1/X_Ai = 1 + Σ_j ρ_j Σ_B X_Bj Δ_ij"

# The numbers of iterations for X are fixed, because they are compiled. They were chosen by trial.
SUBSTITUTION_STEPS = 2
NEWTON_STEPS_BALANCED = 6
# With unequal numbers of the two kinds of site, the scarcer kind is nearly used up, and the guess is further off.
NEWTON_STEPS_UNBALANCED = 11


def scheme_choice(volume: str) -> Choice:
    """Declare the option ``sites[component]``, which chooses an association scheme.

    Parameters
    ----------
    volume
        The symbol of the model's association volume, which is zero for a component that does not associate.
    """
    return Choice("sites", allowed=tuple(SCHEMES), needs=volume)


def bonding_sites(definition: Definition, volume: Traced) -> dict[int, Sites]:
    """Return the sites of each associating component, by the component's index.

    Parameters
    ----------
    definition
        A model that has declared a `scheme_choice`.
    volume
        The association volume of each component.
    """
    choice = next(choice for choice in definition.component_choices if choice.name == "sites")
    sites = {}
    for i, component in enumerate(definition.components):
        if not is_zero(volume[i]):
            sites[i] = SCHEMES[choice.chosen(component, definition.options)]
    return sites


def bond_strength(volume: Traced, energy: Traced) -> Traced:
    """Return the matrix sqrt(v_i v_j) (exp((e_i + e_j)/2) - 1), the part of Δ_ij that does not depend on density.

    Parameters
    ----------
    volume
        The association volume v of each component, in any unit. The result has that unit.
    energy
        The association energy e of each component, divided by kT.
    """
    boltzmann_root = np.exp(energy / 2)
    return geometric_mean(volume) * (np.outer(boltzmann_root, boltzmann_root) - 1)


def geometric_mean(values: Traced) -> Traced:
    """Return the matrix sqrt(v_i v_j) of a vector v."""
    root = np.sqrt(values)
    means = np.outer(root, root)
    np.fill_diagonal(means, values)  # The square root has no derivative at zero, but the diagonal needs no root.
    return means


def association(density: Traced, sites: Sequence[Sites], delta: Traced) -> Traced:
    """Return the Helmholtz energy of association, A / (V R T), in the unit of `density`.

    Parameters
    ----------
    density
        The density of each associating component, in moles or molecules per volume.
    sites
        The sites of each of these components.
    delta
        The matrix Δ_ij of these components, in the inverse of the unit of `density`.
    """
    lone_pairs = density * np.array([each.lone_pairs for each in sites])
    hydrogens = density * np.array([each.hydrogens for each in sites])
    if all(each.lone_pairs == each.hydrogens for each in sites):
        # Both kinds are then bonded equally often, which halves the unknowns.
        return 2 * _energy(hydrogens, _unbonded_fractions(delta * hydrogens, NEWTON_STEPS_BALANCED))
    site_densities = np.concatenate([lone_pairs, hydrogens])
    between_kinds = np.block([[0 * delta, delta], [delta, 0 * delta]])
    return _energy(site_densities, _unbonded_fractions(between_kinds * site_densities, NEWTON_STEPS_UNBALANCED))


def _energy(site_densities: Traced, X: Traced) -> Traced:
    """Return A / (V R T) of sites that have the unbonded fractions X."""
    return site_densities @ (np.log(X) - X / 2 + 0.5)


def _unbonded_fractions(K: Traced, newton_steps: int) -> Traced:
    """Solve the mass-action equations for X, where K_AB is Δ_AB times the density of the sites B."""
    X = 2 / (1 + np.sqrt(1 + 4 * K.sum(1)))  # This is exact for one kind of site.
    if len(X) == 1:
        return X
    for _ in range(SUBSTITUTION_STEPS):
        X = np.sqrt(X / (1 + K @ X))  # The mean of the old and the new X, since plain substitution would oscillate.
    return implicit(_mass_action, X, K, newton_steps)


def _mass_action(X: Traced, K: Traced) -> Traced:
    """Return the residuals of the mass-action equations, X (1 + K X) = 1."""
    return X * (1 + K @ X) - 1
