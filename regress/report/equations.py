"""The equations of a model, as a report states them."""

import inspect
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from markupsafe import Markup, escape

from regress.models.discovery import PACKAGE_TYPES, TYPES
from regress.models.model import Model


@dataclass(frozen=True)
class Part:
    """In a line, _x or _{xy} is a subscript, and ^ marks a superscript likewise. "_ " is a plain underscore."""

    title: str
    lines: tuple[str, ...]

    def typeset(self) -> Iterator[Markup]:
        for line in self.lines:
            text = str(escape(line))
            for mark, tag in (("_", "sub"), (r"\^", "sup")):
                text = re.sub(mark + r"(?:\{([^{}]*)\}|(\w+))", rf"<{tag}>\1\2</{tag}>", text)
            yield Markup(text.replace("_ ", "_"))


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
KIJ = "k_ij = kij + kij_ T t + kij_ T2 t², with t = T − 298.15 K"
TAU = "τ_ij = A_ij/T + B_ij"
LOCAL = "g^E/RT = Σ_i x_i (Σ_j x_j G_ji τ_ji) / (Σ_j x_j G_ji)"
ONE_FLUID = "a = Σ_i Σ_j x_i x_j √(a_i a_j) (1 − k_ij),  b = Σ_i x_i b_i"
INFINITE_PRESSURE = "a/b = Σ_i x_i a_i/b_i − g^E/Λ, with Λ = ln 2, or 0.62323 for Peng-Robinson"
MIXING = {
    "classical": Part("Classical mixing", (ONE_FLUID, KIJ)),
    "huron-vidal": Part(
        "Huron-Vidal mixing",
        (
            INFINITE_PRESSURE,
            f"b = Σ_i x_i b_i,  {LOCAL}",
            f"G_ji = b_j exp(−α_ji τ_ji),  {TAU}",
            "A pair without A and B follows the classical rule, with its k_ij.",
        ),
    ),
    "wong-sandler": Part("Wong-Sandler mixing", (INFINITE_PRESSURE, "b − a/RT = Σ_i Σ_j x_i x_j Q_ij", KIJ)),
    "ppr78": Part(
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
ACTIVITY = {
    "nrtl": Part("NRTL", (LOCAL, f"G_ji = exp(−α_ji τ_ji),  {TAU}")),
    "uniquac": Part(
        "UNIQUAC, with Φ and θ the fractions of r and q",
        ("g^E/RT = Σ_i x_i [ln(Φ_i/x_i) + 5 q_i ln(θ_i/Φ_i) − q_i ln Σ_j θ_j exp(−τ_ji)]", TAU),
    ),
}
VAPOUR = Part(
    "Ideal vapour",
    ("y_i P = x_i γ_i P_{i}^{sat}", "ln(P^{sat}/Pa) = psat1 + psat2/(T + psat3) + psat4 ln T + psat5 T^{psat6}"),
)
WERTHEIM = "a^{assoc}/RT = Σ_i x_i Σ_A (ln X_Ai − X_Ai/2 + ½),  1/X_Ai = 1 + Σ_j ρ_j Σ_B X_Bj Δ_ij"
RADIAL = {"carnahan-starling": "g = (1 − η/2)/(1 − η)³", "simplified": "g = 1/(1 − 1.9 η)"}
PC_SAFT = Part(
    "PC-SAFT (Gross and Sadowski 2001)",
    (
        "a^{res} = a^{hard chain} + a^{dispersion} + a^{assoc}",
        "a^{dispersion}/RT = −2πρ I_1 ⟨m²(ε/kT)σ³⟩ − πρ m C_1 I_2 ⟨m²(ε/kT)²σ³⟩",
        "ε_ij = √(ε_i ε_j) (1 − k_ij),  σ_ij = (σ_i + σ_j)/2",
        KIJ,
    ),
)
SAFT = Part(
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
SAFT_BONDS = Part("Association", (WERTHEIM, "Δ_ij = g_ij (σ_i σ_j)^{3/2} κ_ij [exp(ε_{ij}^{AB}/kT) − 1]"))
ASYMMETRY = Part(
    "Asymmetric dispersion (Tang 2011), added to the first-order sum",
    ("Σ_i x_i m_i [Σ_j x_j m_j σ_ij (l_ij √(ε_i ε_j)/kT)^{1/3}]³",),
)
POLAR = Part("Polar terms (Gross and Vrabec)", ("a^{res} gains a_2/(1 − a_3/a_2) for dipoles, quadrupoles and both",))
RENORMALISED = Part(
    "White's renormalisation (Tang 2011): five steps, each taking in fluctuations of twice the wavelength",
    (
        "f_n(ρ) = f_{n−1}(ρ) − K_n ln[I(b_n)/I(a)],  f = A/VRT,  K_n = K_1/8^{n−1},  b_n = b_1/4^{n−1}",
        "I(c) = ∫ exp(−[(f_{n−1}(ρ + t) + f_{n−1}(ρ − t))/2 − f_{n−1}(ρ) + c t²]/K_n) dt",
        "K_1, a and b_1 follow from the cut-off length L, the share ξ of the attraction, and the mean gradient φ.",
    ),
)
IONS = Part(
    "Ions (Fürst and Renon 1993; Solbraa 2002)",
    (
        "A^{res} = A^{molecular} + A^{short range} + A^{long range} + A^{Born}",
        "A^{short range}/RT = −Σ_i Σ_j n_i n_j W_ij / (V (1 − ε_3))",
        "A^{long range} is the mean spherical approximation, with the permittivity of the solution.",
        "b_ion = λ_1 d³ + λ_2; unless given, W(cation, water) = λ_3 d + λ_4 and W(cation, anion) = λ_5 (d + d′)⁴ + λ_6",
    ),
)
EXTENDED_UNIQUAC = Part(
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
REACTIONS = Part(
    "Chemical equilibrium",
    ("ln K = C_1 + C_2/T + C_3 ln T + C_4 T, corrected about 298.15 K by dlnK, dH and dCp",),
)
SOLID = Part(
    "Pure solid",
    (
        "ln(f^{solid}/f^{liquid}) = −v_fus (P − P_m)/RT − (h_fus/RT)(1 − T/T_m) + (cp_fus/RT)(T_m − T)"
        " − (cp_fus/R) ln(T_m/T)",
    ),
)
COLUMN = Part(
    "Absorption in a falling film (Solbraa 2002), integrated along the column",
    (
        "gas side: N = k_y ln[(1 − y_i)/(1 − y)]",
        "liquid side, without reaction: N = k_L ∫ (c/f) df, from the bulk to the interface",
        "Both sides have the same fugacity f at the interface. The options above name the correlations.",
    ),
)
KINETICS = Part(
    "Reaction with the amine",
    (
        "k(T) = k2 exp[−(Ea/R)(1/T − 1/k2_ T)]",
        "With transfer = enhancement, k_L is multiplied by √(1 + k [amine] D/k_{L}²).",
    ),
)
POWER_LAW = Part("Liquid film", ("k_L (ν²/g)^{1/3} / √(ν D) = kL_ K (Re/kL_ Re)^{kL_ a}",))
GRADIENT_THEORY = Part(
    "Gradient theory: Δω is the grand potential density above that of the two phases",
    (
        "σ = min ∫ √(2 Δω Σ_i Σ_j c_ij dρ_i dρ_j),  c_ij = (1 − m_ij) √(c_i c_j)",
        "c_i = influence exp[influence_ T (T − 298.15 K)]",
    ),
)
PARACHOR = Part("Parachors", ("σ^{1/4} = Σ_i parachor_i (x_i ρ^{liquid} − y_i ρ^{vapour})",))
SHIFT = Part("Volume shift", ("The reported volume is v − Σ_i x_i c_i.",))


def equations(model: Model) -> list[Part]:
    """Empty for a type that is not described here, such as the user's own: its code is shown instead."""
    if model.type not in TYPES | PACKAGE_TYPES:
        return []
    options, kind = model.options, model.type.rpartition(":")[2].removeprefix("e-")
    used = {parameter.declaration.name for parameter in model.parameters.values() if parameter.value}
    if model.type == "e-uniquac":
        parts = [EXTENDED_UNIQUAC, _cubic("prsv", options), MIXING["classical"]]
    elif kind in ACTIVITY:
        parts = [ACTIVITY[kind], VAPOUR]
    elif kind == "saft":
        parts = [SAFT]
        used.discard("kappa_ab")
    elif kind in ("pc-saft", "pcp-saft", "pc-saft-rg"):
        parts = [PC_SAFT]
    elif kind in ("cpa", *CUBICS):
        parts = [_cpa(options) if kind == "cpa" else _cubic(kind, options), *_mixing(options)]
    else:
        return []
    further = {"kappa_ab": SAFT_BONDS, "lij": ASYMMETRY, "mu": POLAR, "Q": POLAR, "L": RENORMALISED, "d": IONS}
    further |= {"C1": REACTIONS, "Tm": SOLID, "c": SHIFT, "cD_gas": COLUMN, "kL_K": POWER_LAW, "k2": KINETICS}
    further |= {"influence": GRADIENT_THEORY, "parachor": PARACHOR}
    return parts + list(dict.fromkeys(part for symbol, part in further.items() if symbol in used))


def source_code(model: Model) -> str:
    """Of a user's own model, where Python still has it."""
    definition = model.definition
    try:
        return inspect.getsource(getattr(definition, "function", type(definition)))
    except (OSError, TypeError):
        return ""


def _cubic(kind: str, options: Mapping[str, str]) -> Part:
    title, family, *alpha = CUBICS[kind]
    pressure, a, b = FAMILIES[family]
    pure = f"a_i = {a}… α (R T_c)²/P_c,  b_i = {b}… R T_c/P_c,  T_r = T/T_c"
    return Part(title, (pressure, pure, *alpha, *[HEAVY] * (options.get("alpha") == "1978")))


def _cpa(options: Mapping[str, str]) -> Part:
    strength = f"Δ_ij = g β_ij [exp(ε_ij/RT) − 1] (b_i + b_j)/2,  {RADIAL[options['radial_distribution']]},  η = b/4v"
    lines = FAMILIES[options["cubic"]][0] + " + P^{assoc}", "a_i = a_0 [1 + c_1 (1 − √T_r)]²", WERTHEIM, strength
    return Part("Cubic plus association", lines)


def _mixing(options: Mapping[str, str]) -> list[Part]:
    rule = MIXING[options["mixing"]]
    if "cross_virial" not in options:
        return [rule]
    return [Part(rule.title, (*rule.lines, CROSS_VIRIAL[options["cross_virial"]])), ACTIVITY[options["activity"]]]
