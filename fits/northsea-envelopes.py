"""The phase envelopes of two North Sea fluids, from their analyses alone, drawn in northsea-envelopes.png."""

import numpy as np
from matplotlib.figure import Figure

import regress

FLUIDS = {"condensate": "gas condensate", "blackoil": "black oil"}
MARKS = {"critical": "o", "cricondenbar": "^", "cricondentherm": ">"}

figure = Figure(figsize=(7.5, 4.6), layout="constrained")
axes = figure.add_subplot(xlabel="T / K", ylabel="P / MPa", title="SRK with Pedersen's cuts, and every k_ij zero")
for colour, (key, name) in zip(("C0", "C1"), FLUIDS.items(), strict=True):
    found = regress.model("srk", analysis=f"datasets/composition/northsea-{key}_pedersen1989.csv").calc("envelope")
    for side, style in (("bubble", "-"), ("dew", "--")):
        axes.plot(found[side]["T"], np.array(found[side]["P"]) / 1e6, style, c=colour, label=f"{name}, {side} points")
    for point, mark in MARKS.items():
        axes.plot(found[point]["T"], found[point]["P"] / 1e6, mark, c=colour)
        print(f"{name:16}{point:16}{found[point]['T']:7.1f} K{found[point]['P'] / 1e6:7.2f} MPa")
for point, mark in MARKS.items():
    axes.plot([], [], mark, c="0.3", label=point)
axes.set_ylim(0)
axes.legend(frameon=False, fontsize="small")
figure.savefig("northsea-envelopes.png", dpi=100)
