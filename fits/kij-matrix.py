"""A whole Peng-Robinson k_ij matrix: every pair that the database has data for, merged and exported as one set."""

import itertools

import pandas as pd

import regress

COMPONENTS = ["nitrogen", "carbon dioxide", "hydrogen sulfide", "methane", "ethane", "propane", "butane"]

db = regress.Database()
binaries = {frozenset(names) for names in db.datasets(kind="vle")["components"]}
matrix = pd.DataFrame("", index=COMPONENTS[1:], columns=COMPONENTS[:-1])
results = []
for a, b in itertools.combinations(COMPONENTS, 2):
    if {a, b} not in binaries:
        matrix.loc[b, a] = "no data"
        continue
    # One fit for each pair, so that its error reflects the scatter of its own data.
    model, data = regress.model("peng-robinson", [a, b]), db.select(kind="vle", components=[a, b])
    result = regress.fit(model, data, [f"kij[{a},{b}]"], quantities=["P"], uncertainty={"P": "1%"}, scale="always")
    value, stderr = result.parameters[["value", "stderr"]].iloc[0]
    matrix.loc[b, a] = f"{value:.4f} ± {stderr:.4f}"
    statistics = result.statistics
    print(f"{a} + {b}: {statistics['n']} rows, {statistics['failed']} unsolved, AAD {statistics['aad']['P']:.2f} %")
    results.append(result)

print(f"\n{matrix.to_string()}\n")
for target in ("toml", "eclipse"):
    print(results[0].export(target, "kij-matrix", merge=results[1:], force=True))
