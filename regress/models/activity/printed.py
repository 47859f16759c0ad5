"""The equations of the activity models, as a report prints them."""

from regress.models.printed_equations import LOCAL, TAU, PrintedEquations

ACTIVITY = {
    "nrtl": PrintedEquations("NRTL", (LOCAL, f"G_ji = exp(−α_ji τ_ji),  {TAU}")),
    "uniquac": PrintedEquations(
        "UNIQUAC, with Φ and θ the fractions of r and q",
        ("g^E/RT = Σ_i x_i [ln(Φ_i/x_i) + 5 q_i ln(θ_i/Φ_i) − q_i ln Σ_j θ_j exp(−τ_ji)]", TAU),
    ),
}
VAPOUR = PrintedEquations(
    "Ideal vapour",
    ("y_i P = x_i γ_i P_{i}^{sat}", "ln(P^{sat}/Pa) = psat1 + psat2/(T + psat3) + psat4 ln T + psat5 T^{psat6}"),
)
