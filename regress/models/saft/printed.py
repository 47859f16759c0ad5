"""The equations of the SAFT models, as a report prints them."""

from regress.models.printed_equations import KIJ, WERTHEIM, PrintedEquations

PC_SAFT = PrintedEquations(
    "PC-SAFT (Gross and Sadowski 2001)",
    (
        "a^{res} = a^{hard chain} + a^{dispersion} + a^{assoc}",
        "a^{dispersion}/RT = −2πρ I_1 ⟨m²(ε/kT)σ³⟩ − πρ m C_1 I_2 ⟨m²(ε/kT)²σ³⟩",
        "ε_ij = √(ε_i ε_j) (1 − k_ij),  σ_ij = (σ_i + σ_j)/2",
        KIJ,
    ),
)
SAFT = PrintedEquations(
    "SAFT (Huang and Radosz 1990; mixtures as in Ayyalasomayajula 2003)",
    (
        "a^{res} = a^{hard chain} + a^{dispersion} + a^{assoc}",
        "a^{dispersion}/RT = m Σ_p Σ_q D_pq (u/kT)^p (η/0.74048)^q,  u_i = u_{i}^0 (1 + e_i/kT)",
        "u = Σ_i Σ_j W_ij √(u_i u_j) (1 − k_ij) / Σ_i Σ_j W_ij,  W_ij = x_i x_j m_i m_j (d_i + d_j)³",
        KIJ,
        WERTHEIM,
        "Δ_ij = g_ij σ_{ij}³ (1 − a_ij) √(κ_i κ_j) [exp(√(ε_i ε_j)/kT) − 1]",
    ),
)
SAFT_BONDS = PrintedEquations("Association", (WERTHEIM, "Δ_ij = g_ij (σ_i σ_j)^{3/2} κ_ij [exp(ε_{ij}^{AB}/kT) − 1]"))
ASYMMETRY = PrintedEquations(
    "Asymmetric dispersion (Tang 2011), added to the first-order sum",
    ("Σ_i x_i m_i [Σ_j x_j m_j σ_ij (l_ij √(ε_i ε_j)/kT)^{1/3}]³",),
)
POLAR = PrintedEquations(
    "Polar terms (Gross and Vrabec)", ("a^{res} gains a_2/(1 − a_3/a_2) for dipoles, quadrupoles and both",)
)
