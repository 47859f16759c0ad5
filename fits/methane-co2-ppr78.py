"""The deviation measures of Privat and Jaubert's chapter on PPR78, before and after refitting A and B."""

from pathlib import Path

import regress

problem = regress.load(Path(__file__).with_suffix(".toml"))
for label, result in {"published A and B": problem.evaluate(), "refitted": problem.fit()}.items():
    points = result.points.query("status == 'solved'")
    print(f"{label}, {result.statistics['failed']} rows unsolved")
    for phase, rows in points.groupby(points["quantity"].str[0]):
        miss, x = abs(rows["calculated"] - rows["measured"]), rows["measured"]
        relative = 100 * miss / (2 * x * (1 - x))
        print(f"    d{phase} = {miss.mean():.4f}, d{phase}% = {relative.mean():.2f} ({len(rows)} points)")
