"""Equations in the form in which a report prints them, and those lines that several models share."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PrintedEquations:
    """A group of equations under one title.

    Attributes
    ----------
    title
        What the equations describe, with their source.
    lines
        The equations, as plain text. ``_x`` or ``_{xy}`` is a subscript, and ``^`` marks a superscript in the same way.
        An underscore followed by a space is printed as an underscore.
    """

    title: str
    lines: tuple[str, ...]


KIJ = "k_ij = kij + kij_ T t + kij_ T2 t², with t = T − 298.15 K"
TAU = "τ_ij = A_ij/T + B_ij"
LOCAL = "g^E/RT = Σ_i x_i (Σ_j x_j G_ji τ_ji) / (Σ_j x_j G_ji)"
WERTHEIM = "a^{assoc}/RT = Σ_i x_i Σ_A (ln X_Ai − X_Ai/2 + ½),  1/X_Ai = 1 + Σ_j ρ_j Σ_B X_Bj Δ_ij"
