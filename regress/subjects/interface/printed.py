"""The equations of the theories of the interface, as a report prints them."""

from regress.models.printed_equations import PrintedEquations

GRADIENT_THEORY = PrintedEquations(
    "Gradient theory: Δω is the grand potential density above that of the two phases",
    (
        "σ = min ∫ √(2 Δω Σ_i Σ_j c_ij dρ_i dρ_j),  c_ij = (1 − m_ij) √(c_i c_j)",
        "c_i = influence exp[influence_ T (T − 298.15 K)]",
    ),
)
PARACHOR = PrintedEquations("Parachors", ("σ^{1/4} = Σ_i parachor_i (x_i ρ^{liquid} − y_i ρ^{vapour})",))
