"""The equations of the electrolyte models, as a report prints them."""

from regress.models.activity.printed import ACTIVITY
from regress.models.printed_equations import PrintedEquations

IONS = PrintedEquations(
    "Ions (Fürst and Renon 1993; Solbraa 2002)",
    (
        "A^{res} = A^{molecular} + A^{short range} + A^{long range} + A^{Born}",
        "A^{short range}/RT = −Σ_i Σ_j n_i n_j W_ij / (V (1 − ε_3))",
        "A^{long range} is the mean spherical approximation, with the permittivity of the solution.",
        "b_ion = λ_1 d³ + λ_2; unless given, W(cation, water) = λ_3 d + λ_4 and W(cation, anion) = λ_5 (d + d′)⁴ + λ_6",
    ),
)
EXTENDED_UNIQUAC = PrintedEquations(
    "Extended UNIQUAC for the liquid (Thomsen 1997), with Φ and θ the fractions of r and q",
    (
        ACTIVITY["uniquac"].lines[0] + " + g^{DH}/RT",
        "τ_ji = (u_ji − u_ii)/T,  u_ij = u + u_ T (T − T_0),  T_0 = 298.15 K",
        "g^{DH}/RT = −x_w M_w (4A/b³) [ln(1 + b√I) − b√I + b²I/2],  b = 1.5 √(kg/mol)",
        "A = (1.131 + 1.335e-3 t + 1.164e-5 t²) √(kg/mol), with t in °C",
        "Water has f = x γ f(pure liquid), and a solute f = x (γ/γ^{∞}) H.",
        "The cubic equation below is for the vapour and for pure water.",
        "ln H = ln henry + [h_ sol (1 − T/T_0) − cp_ sol (T_0 − T + T ln(T/T_0)) + v_ sol P]/RT",
    ),
)
REACTIONS = PrintedEquations(
    "Chemical equilibrium",
    ("ln K = C_1 + C_2/T + C_3 ln T + C_4 T, corrected about 298.15 K by dlnK, dH and dCp",),
)
