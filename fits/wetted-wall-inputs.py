"""The uncertainty that the inputs give a calculated rate: Solbraa, thesis, NTNU (2002), tables H-1 and H-2."""

import regress

INPUTS = {
    "P": "1%",
    "T": "0.1 K",
    "liquid_flow": "2%",
    "gas_flow": "2%",
    "diameter": "1%",
    "length": "1%",
    "y": "2%",
}
# Rows at 10 MPa, at 25 and 40 °C; the amine is 50 % by mass.
CASES = {
    "fits/wetted-wall-water.toml": [(row, flow) for row in (28, 34) for flow in ("1.0 L/min", "1.5 L/min")],
    "fits/wetted-wall-mdea.toml": [(row, flow) for row in (36, 40) for flow in ("0.5 L/min", "0.7 L/min")],
}

for spec, cases in CASES.items():
    problem = regress.load(spec)
    run = problem.fit(confidence="covariance").run
    for row, flow in cases:
        column = problem.column(row, run=run, liquid_flow=flow)
        print(f"flux {column.flux:.4g} mol/(m2 s)\n{column.propagate(INPUTS, 500)}\n")
