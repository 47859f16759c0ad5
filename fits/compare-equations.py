"""Which equation suits methane + carbon dioxide, and whether its k_ij should vary with temperature."""

import regress

data = regress.Database().select(dataset="methane-co2_souza2020")
settings = {"quantities": ["P"], "uncertainty": {"P": "1%"}, "scale": "always"}
results = []
for equation in ("peng-robinson", "srk", "pcp-saft"):
    model = regress.model(equation, ["methane", "carbon dioxide"])
    for symbols in (["kij"], ["kij", "kij_T"]):
        fitted = [f"{symbol}[methane,carbon dioxide]" for symbol in symbols]
        results.append(regress.fit(model, data, fitted, title=f"{equation}: {', '.join(symbols)}", **settings))

print(regress.compare(*results)[["title", "chi2", "delta_aic", "weight_aic"]].round(2).to_string())
