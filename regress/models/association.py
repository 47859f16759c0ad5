"""Wertheim's association term, with the schemes of Huang and Radosz, Ind. Eng. Chem. Res. 29 (1990) 2284.

    A / (V R T) = Σ_i rho_i Σ_A (ln X_Ai - X_Ai/2 + 1/2)        1/X_Ai = 1 + Σ_j rho_j Σ_B X_Bj Δ_ij

A site A bonds with every site B of the other kind, on any component.
"""

from collections.abc import Sequence

import numpy as np

from regress.engine.functions import is_zero
from regress.engine.graph import Traced
from regress.engine.implicit import implicit
from regress.models.definition import Definition
from regress.models.parameters import Choice

# The numbers of lone pairs and of hydrogens.
SCHEMES = {"2B": (1, 1), "3B": (2, 1), "4C": (2, 2)}

# Newton steps. With unequal numbers, the scarcer kind of site is nearly used up, and the guess is further off.
STEPS_BALANCED, STEPS_UNBALANCED = 6, 11


def scheme_choice(volume: str) -> Choice:
    """`volume` names the parameter that is zero for a component that does not associate."""
    return Choice("sites", allowed=tuple(SCHEMES), needs=volume)


def bonding_sites(definition: Definition, volume: Traced) -> dict[int, tuple[int, int]]:
    """The sites of each associating component, by its index."""
    choice = next(choice for choice in definition.component_choices if choice.name == "sites")
    return {
        i: SCHEMES[choice.chosen(name, definition.options)]
        for i, name in enumerate(definition.components)
        if not is_zero(volume[i])
    }


def bond_strength(volume: Traced, energy: Traced) -> Traced:
    """sqrt(v_i v_j) (exp((e_i + e_j)/2) - 1), for energies over kT."""
    boltzmann = np.exp(energy / 2)
    return geometric_mean(volume) * (np.outer(boltzmann, boltzmann) - 1)


def geometric_mean(values: Traced) -> Traced:
    """The matrix sqrt(v_i v_j)."""
    root = np.sqrt(values)
    cross = np.outer(root, root)
    np.fill_diagonal(cross, values)  # the root has no slope at zero
    return cross


def association(density: Traced, sites: Sequence[tuple[int, int]], delta: Traced) -> Traced:
    """In the unit of `density`, whose inverse is that of the matrix `delta`. All are for associating components."""
    lone_pairs, hydrogens = (density * counts for counts in np.transpose(sites))
    if all(first == second for first, second in sites):
        # Both kinds are then bonded equally often, which halves the unknowns.
        return 2 * _energy(hydrogens, _unbonded(delta * hydrogens, STEPS_BALANCED))
    amounts = np.concatenate([lone_pairs, hydrogens])
    between_kinds = np.block([[0 * delta, delta], [delta, 0 * delta]])
    return _energy(amounts, _unbonded(between_kinds * amounts, STEPS_UNBALANCED))


def _energy(amounts: Traced, X: Traced) -> Traced:
    return amounts @ (np.log(X) - X / 2 + 0.5)


def _unbonded(K: Traced, steps: int) -> Traced:
    """The root of X (1 + K X) = 1."""
    X = 2 / (1 + np.sqrt(1 + 4 * K.sum(1)))  # exact for one kind of site
    if len(X) == 1:
        return X
    for _ in range(2):
        X = np.sqrt(X / (1 + K @ X))  # plain substitution would oscillate
    return implicit(lambda X, K: X * (1 + K @ X) - 1, X, K, steps)
