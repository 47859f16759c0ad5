"""The equations of absorption in a contactor, as a report prints them."""

from regress.models.printed_equations import PrintedEquations

COLUMN = PrintedEquations(
    "Absorption in a falling film (Solbraa 2002), integrated along the column",
    (
        "gas side: N = k_y ln[(1 − y_i)/(1 − y)]",
        "liquid side, without reaction: N = k_L ∫ (c/f) df, from the bulk to the interface",
        "Both sides have the same fugacity f at the interface. The options above name the correlations.",
    ),
)
KINETICS = PrintedEquations(
    "Reaction with the amine",
    (
        "k(T) = k2 exp[−(Ea/R)(1/T − 1/k2_ T)]",
        "With transfer = enhancement, k_L is multiplied by √(1 + k [amine] D/k_{L}²).",
    ),
)
POWER_LAW = PrintedEquations("Liquid film", ("k_L (ν²/g)^{1/3} / √(ν D) = kL_ K (Re/kL_ Re)^{kL_ a}",))
