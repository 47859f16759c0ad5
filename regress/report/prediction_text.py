"""Bands and suggested measurements, for people to read."""

import math
from collections.abc import Mapping
from typing import Any

from regress.report.numbers import span
from regress.report.tables import format_table

Document = Mapping[str, Any]
MOST_LISTED = 10
OUTSIDE = "outside the fitted range"


def prediction_text(prediction: Document) -> str:
    rows = []
    for point in prediction["points"]:
        lead, note = _state(point), OUTSIDE * point["outside"]
        if point["status"] != "solved":
            rows.append([*lead, "", "", "", "", point["status"]])
            continue
        for label, value in point["values"].items():
            ends = (
                [math.nan if end is None else end for end in point[key][label]] for key in ("intervals", "predictions")
            )
            rows.append([*lead, label, f"{value:.6g}", *map(span, ends), note])
            lead, note = [""] * len(lead), ""
    headings = [
        *prediction["points"][0]["state"],
        "quantity",
        "value",
        "95 % confidence",
        "95 % for a new measurement",
        "",
    ]
    return (
        f"{prediction['property']}, in SI, with bands from {prediction['confidence']}\n{format_table(headings, rows)}"
    )


def suggestions_text(suggestions: Document) -> str:
    def table(entries: list[Document], heading: str) -> str:
        rows = [[*_state(entry), f"{entry['shrink']:.2f}", OUTSIDE * entry["outside"]] for entry in entries]
        return format_table([*entries[0]["state"], heading, ""], rows)

    measured = ", ".join(f"{symbol} to {error}" for symbol, error in suggestions["measured"].items())
    aim = "the parameters" if suggestions["target"] == "parameters" else f"the target's {suggestions['target']}"
    return (
        f"Measuring {measured} by {suggestions['property']} would shrink the uncertainty of {aim}.\n"
        f"The best of {len(suggestions['candidates'])} candidates, each alone:\n"
        f"{table(suggestions['candidates'][:MOST_LISTED], 'shrinks by %')}\n\n"
        f"A series, each given those before it:\n{table(suggestions['plan'], 'so far by %')}"
    )


def _state(point: Document) -> list[str]:
    return [f"{value:.6g}" for value in point["state"].values()]
