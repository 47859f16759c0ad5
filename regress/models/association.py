"""Wertheim's association term for hydrogen bonds, which CPA and the SAFT equations share.

    A / (V R T) = Σ_i ρ_i Σ_A (ln X_Ai - X_Ai/2 + 1/2)
    1 / X_Ai = 1 + Σ_j ρ_j Σ_B X_Bj Δ_ij

X_Ai is the fraction of the sites A on molecules i that are not bonded, and Δ_ij is the association strength, which each
model defines. There are two kinds of site, lone pairs and hydrogens, and a molecule may have any number of each. A site
A bonds with every site B of the other kind, on any component.

Between two components, the association volume and energy follow combining rules, unless a binary parameter is fitted or
is not zero. A component that has only a binary volume is solvated: it bonds with the other, but not with itself.

References
----------
Huang and Radosz, Ind. Eng. Chem. Res. 29 (1990) 2284.
"""

from collections.abc import Sequence

import numpy as np

from regress.engine.functions import is_zero, maximum
from regress.engine.graph import Traced
from regress.engine.implicit import implicit
from regress.models.association_schemes import SchemeChoice, Sites
from regress.models.definition import CriticalConstants, Definition
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues

PRINTED_ASSOCIATION = "a^{assoc}/RT = Σ_i x_i Σ_A (ln X_Ai − X_Ai/2 + ½),  1/X_Ai = 1 + Σ_j ρ_j Σ_B X_Bj Δ_ij"

# The start of a fit for an associating fluid that has no values. These were chosen by trial, on alcohols and ammonia.
TYPICAL_BOND_ENERGY = 5.0  # ε/(k Tc)
TYPICAL_BOND_VOLUME = 0.02  # β or κ
UNBONDED_TC = 0.85  # Without its bonds, the fluid would have these shares of its critical temperature
UNBONDED_OMEGA = 0.3  # and of its acentric factor.

TINY = 1e-60  # an association volume or energy that has no effect

# The numbers of iterations for X are fixed, because they are compiled. They were chosen by trial.
SUBSTITUTION_STEPS = 2
NEWTON_STEPS_BALANCED = 6
# With unequal numbers of the two kinds of site, the scarcer kind is nearly used up, and the guess is further off.
NEWTON_STEPS_UNBALANCED = 11


def without_bonds(constants: CriticalConstants) -> CriticalConstants:
    """Guess the constants that an associating fluid would have without its hydrogen bonds, as the start of a fit."""
    return CriticalConstants(UNBONDED_TC * constants.Tc, UNBONDED_TC * constants.Pc, UNBONDED_OMEGA * constants.omega)


def bonding_sites(definition: Definition, p: ParameterValues) -> dict[int, Sites]:
    """Return, by index, the sites of each component that has an association volume, of its own or with another.

    Parameters
    ----------
    definition
        A model that has declared a `SchemeChoice`.
    p
        The parameter values.
    """
    choice = _scheme_choice(definition)
    sites = {}
    for i, component in enumerate(definition.components):
        volumes = [getattr(p, choice.needs)[i], *getattr(p, choice.cross_volume)[i]]
        if not all(is_zero(volume) for volume in volumes):
            sites[i] = choice.sites(component, definition.options)
    return sites


def bond_strength(definition: Definition, p: ParameterValues, associating: Sequence[int], thermal: Traced) -> Traced:
    """Return the matrix v_ij (exp(ε_ij/kT) - 1), the part of Δ_ij that the association parameters set.

    By the combining rules, the volume v_ij is a geometric mean, and the energy ε_ij the mean that the model declares.

    Parameters
    ----------
    definition, p
        As for `bonding_sites`.
    associating
        The indices of the components that the matrix is for.
    thermal
        The thermal energy in the unit of the model's ε: T in K, or RT in J/mol.
    """
    choice = _scheme_choice(definition)
    volumes = geometric_mean(getattr(p, choice.needs)[associating])
    energies = getattr(p, choice.energy)[associating]
    if choice.geometric_energy:
        boltzmann = np.exp(geometric_mean(energies) / thermal)
    else:
        boltzmann_root = np.exp(energies / thermal / 2)  # This takes n exponentials, and not n².
        boltzmann = np.outer(boltzmann_root, boltzmann_root)
    pairs = np.ix_(associating, associating)
    cross_volumes = getattr(p, choice.cross_volume)[pairs]
    cross_energies = getattr(p, choice.cross_energy)[pairs]
    for pair in np.ndindex(volumes.shape):
        if not is_zero(cross_volumes[pair]):
            volumes[pair] = cross_volumes[pair]
        if not is_zero(cross_energies[pair]):
            boltzmann[pair] = np.exp(cross_energies[pair] / thermal)
    return volumes * (boltzmann - 1)


def printed_cross_association(model: ParameterisedModel, choice: SchemeChoice) -> tuple[str, ...]:
    """Return the line of a report that says what the binary association parameters do, if the model uses any."""
    if not model.uses(choice.cross_volume, choice.cross_energy):
        return ()
    return ("A pair that has an association volume or energy of its own takes it in place of the mean.",)


def _scheme_choice(definition: Definition) -> SchemeChoice:
    """Return the model's declaration of its association schemes."""
    return next(choice for choice in definition.component_choices if isinstance(choice, SchemeChoice))


def geometric_mean(values: Traced) -> Traced:
    """Return the matrix sqrt(v_i v_j) of a vector v."""
    # A fitted value may end on its bound of zero, where the square root has no finite derivative.
    root = np.sqrt([value if is_zero(value) else maximum(value, TINY) for value in values])
    means = np.outer(root, root)
    np.fill_diagonal(means, values)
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
    lone_pair_counts, hydrogen_counts = np.transpose(sites)
    if not lone_pair_counts.any() or not hydrogen_counts.any():
        return 0.0
    lone_pairs = density * lone_pair_counts
    hydrogens = density * hydrogen_counts
    if np.array_equal(lone_pair_counts, hydrogen_counts):
        # Both kinds are then bonded equally often, which halves the unknowns.
        return 2 * _energy(hydrogens, _unbonded_fractions(delta * hydrogens, NEWTON_STEPS_BALANCED))
    present = np.flatnonzero([*lone_pair_counts, *hydrogen_counts])
    site_densities = np.concatenate([lone_pairs, hydrogens])[present]
    between_kinds = np.block([[0 * delta, delta], [delta, 0 * delta]])[np.ix_(present, present)]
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
