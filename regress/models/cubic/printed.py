"""The equations of the cubic models, as a report prints them."""

from collections.abc import Mapping

from regress.models.activity.printed import ACTIVITY
from regress.models.printed_equations import KIJ, LOCAL, TAU, WERTHEIM, PrintedEquations

FAMILIES = {
    "srk": ("P = RT/(v − b) − a/(v(v + b))", "0.42748", "0.08664"),
    "peng-robinson": ("P = RT/(v − b) − a/(v² + 2bv − b²)", "0.45724", "0.07780"),
}
SOAVE = "√α = 1 + m (1 − √T_r)"
CUBICS = {
    "rk": ("Redlich-Kwong", "srk", "α = 1/√T_r"),
    "srk": ("Soave-Redlich-Kwong", "srk", SOAVE, "m = 0.480 + 1.574 ω − 0.176 ω²"),
    "scrk": (
        "Schwartzentruber-Renon",
        "srk",
        SOAVE + " − p_1 (1 − T_r)(1 + p_2 T_r + p_3 T_{r}²)",
        "m = 0.48508 + 1.55191 ω − 0.15613 ω²",
    ),
    "peng-robinson": ("Peng-Robinson", "peng-robinson", SOAVE, "m = 0.37464 + 1.54226 ω − 0.26992 ω²"),
    "prsv": (
        "Peng-Robinson-Stryjek-Vera",
        "peng-robinson",
        "√α = 1 + [m + κ_1 (1 + √T_r)(0.7 − T_r)] (1 − √T_r)",
        "m = 0.378893 + 1.4897153 ω − 0.17131848 ω² + 0.0196554 ω³",
    ),
}
HEAVY = "for ω > 0.491, m = 0.379642 + 1.48503 ω − 0.164423 ω² + 0.016666 ω³"
ONE_FLUID = "a = Σ_i Σ_j x_i x_j √(a_i a_j) (1 − k_ij),  b = Σ_i x_i b_i"
INFINITE_PRESSURE = "a/b = Σ_i x_i a_i/b_i − g^E/Λ, with Λ = ln 2, or 0.62323 for Peng-Robinson"
MIXING = {
    "classical": PrintedEquations("Classical mixing", (ONE_FLUID, KIJ)),
    "huron-vidal": PrintedEquations(
        "Huron-Vidal mixing",
        (
            INFINITE_PRESSURE,
            f"b = Σ_i x_i b_i,  {LOCAL}",
            f"G_ji = b_j exp(−α_ji τ_ji),  {TAU}",
            "A pair without A and B follows the classical rule, with its k_ij.",
        ),
    ),
    "wong-sandler": PrintedEquations(
        "Wong-Sandler mixing", (INFINITE_PRESSURE, "b − a/RT = Σ_i Σ_j x_i x_j Q_ij", KIJ)
    ),
    "ppr78": PrintedEquations(
        "PPR78 mixing, from the share f of each group in a molecule",
        (
            ONE_FLUID,
            "k_ij = [E_ij − (δ_i − δ_j)²] / (2 δ_i δ_j),  δ_i = √a_i / b_i",
            "E_ij = −½ Σ_k Σ_l (f_ik − f_jk)(f_il − f_jl) A_kl (298.15 K/T)^{B/A − 1}",
            "With the Redlich-Kwong family, E is multiplied by 0.807.",
        ),
    ),
}
CROSS_VIRIAL = {
    "original": "Q_ij = (1 − k_ij) [(b_i − a_i/RT) + (b_j − a_j/RT)]/2",
    "orbey-sandler": "Q_ij = (b_i + b_j)/2 − (1 − k_ij) √(a_i a_j)/RT",
}
RADIAL = {"carnahan-starling": "g = (1 − η/2)/(1 − η)³", "simplified": "g = 1/(1 − 1.9 η)"}
SHIFT = PrintedEquations("Volume shift", ("The reported volume is v − Σ_i x_i c_i.",))


def cubic_equation(kind: str, options: Mapping[str, str]) -> PrintedEquations:
    title, family, *alpha = CUBICS[kind]
    pressure, a, b = FAMILIES[family]
    pure = f"a_i = {a}… α (R T_c)²/P_c,  b_i = {b}… R T_c/P_c,  T_r = T/T_c"
    return PrintedEquations(title, (pressure, pure, *alpha, *[HEAVY] * (options.get("alpha") == "1978")))


def cpa_equation(options: Mapping[str, str]) -> PrintedEquations:
    strength = f"Δ_ij = g β_ij [exp(ε_ij/RT) − 1] (b_i + b_j)/2,  {RADIAL[options['radial_distribution']]},  η = b/4v"
    lines = FAMILIES[options["cubic"]][0] + " + P^{assoc}", "a_i = a_0 [1 + c_1 (1 − √T_r)]²", WERTHEIM, strength
    return PrintedEquations("Cubic plus association", lines)


def mixing_rule(options: Mapping[str, str]) -> list[PrintedEquations]:
    rule = MIXING[options["mixing"]]
    if "cross_virial" not in options:
        return [rule]
    return [
        PrintedEquations(rule.title, (*rule.lines, CROSS_VIRIAL[options["cross_virial"]])),
        ACTIVITY[options["activity"]],
    ]
