"""The records of a flash: feeds, and their splits into phases."""

from dataclasses import dataclass

import numpy as np

from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.fluid import Fluid

MOST_PHASES = 3
SLOTS = MOST_PHASES + 1  # a fourth phase may be tried, to displace one of three
LONGEST_EXTRAPOLATION = 0.5  # the relative change of any share or volume; chosen by trial
LEAST_SHARE = 1e-250  # of a component in a phase; it keeps logarithms finite


@dataclass
class Feeds(ArrayRecord):
    """Mixtures to be flashed: the values of the fitted parameters, T in K, P in Pa, and the mole fractions z."""

    theta: np.ndarray
    T: np.ndarray
    P: np.ndarray
    z: np.ndarray


@dataclass
class Splits(ArrayRecord):
    """One mole of each feed, divided among phases. The shapes below leave out the last axis, which is the feed.

    Attributes
    ----------
    count
        The number of phases. They take up the first slots, in no particular order.
    solved
        Whether the split is a minimum of the Gibbs energy.
    shares
        Shape (slots, components). The part of each component that each phase holds, so that the phase has
        ``shares * z`` moles. Unlike an amount, a share has a meaning for an absent component too.
    volumes
        Shape (slots,), in m³.
    residual_energies
        Shape (slots,). The molar A_res / RT, by which a liquid is told from a vapour. Density cannot tell: compressed
        methane has more moles per volume than the oil beneath it.
    ln_fugacity
        Shape (components,). ln(f_i / (z_i R T)), which is the same in all phases.
    ln_share_gradients, ln_volume_gradients
        Shapes (slots, components, fitted parameters) and (slots, fitted parameters).
    """

    count: np.ndarray
    solved: np.ndarray
    shares: np.ndarray
    volumes: np.ndarray
    residual_energies: np.ndarray
    ln_fugacity: np.ndarray
    ln_share_gradients: np.ndarray
    ln_volume_gradients: np.ndarray

    @classmethod
    def empty(cls, fluid: Fluid, size: int, with_gradients: bool = True) -> "Splits":
        """Make `size` unsolved splits without any phase."""
        fitted = len(fluid.fitted) if with_gradients else 0
        return cls(
            count=np.zeros(size, int),
            solved=np.zeros(size, bool),
            shares=np.zeros((SLOTS, fluid.count, size)),
            volumes=np.zeros((SLOTS, size)),
            residual_energies=np.zeros((SLOTS, size)),
            ln_fugacity=np.zeros((fluid.count, size)),
            ln_share_gradients=np.zeros((SLOTS, fluid.count, fitted, size)),
            ln_volume_gradients=np.zeros((SLOTS, fitted, size)),
        )

    @property
    def has_gradients(self) -> bool:
        """Whether there is room for gradients. Without it, none are calculated."""
        return self.ln_volume_gradients.shape[1] > 0

    def extrapolate(self, of_shares: np.ndarray, of_volumes: np.ndarray) -> None:
        """Move the solved splits by these relative changes of their first slots, unless a change is large.

        That is a better start for Newton's method after the parameters or the feed have changed a little.
        """
        slots = len(of_volumes)
        occupied = self.occupied()[:slots]
        of_shares = np.where(occupied[:, None], of_shares, 0)
        of_volumes = np.where(occupied, of_volumes, 0)
        is_small = self.solved & (np.maximum(abs(of_shares).max(1), abs(of_volumes)).max(0) < LONGEST_EXTRAPOLATION)
        shares = self.shares[:slots] * (1 + of_shares)
        balanced = shares / np.where(occupied[:, None], shares, 0).sum(0)
        np.copyto(self.shares[:slots], balanced, where=is_small)
        self.volumes[:slots] *= 1 + np.where(is_small, of_volumes, 0)

    def occupied(self) -> np.ndarray:
        """Return a mask of the slots that hold a phase, with shape (slots, feeds)."""
        return np.arange(SLOTS)[:, None] < self.count

    def most_liquid_first(self) -> np.ndarray:
        """Return the slots from the most liquid phase to the least, and then the empty ones. Shape (slots, feeds)."""
        return np.argsort(np.where(self.occupied(), self.residual_energies, np.inf), axis=0)

    def shares_in(self, slot: np.ndarray) -> np.ndarray:
        """Return the shares in one slot of each split, with shape (components, feeds)."""
        return self.shares[slot, :, np.arange(len(self))].T

    def ln_rho_over_z(self, slot: np.ndarray) -> np.ndarray:
        """Return ln(ρ_i / z_i) in one slot of each split, with shape (components, feeds)."""
        return np.log(self.shares_in(slot) / self.volumes[slot, np.arange(len(self))])
