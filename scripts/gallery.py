"""Fits the bundled specs, and writes the gallery of the manual: docs/gallery.md and its images.

    python scripts/gallery.py            fits each spec that is new, or has changed since its image was drawn
    python scripts/gallery.py NAME ...   fits these specs again, as after a change to a model or a figure

docs/gallery/entries.toml gives the order of the page and a sentence on each spec. What the page says of each fit is
kept in docs/gallery/fits.json, which is saved after every fit, so an interrupted run carries on where it stopped.
"""

import ast
import hashlib
import json
import sys
import tomllib
from pathlib import Path
from typing import Any

from PIL import Image

import regress
from regress.report.figures import SCREEN_DPI
from regress.report.fit_figure import STRIP_HEIGHT

ROOT = Path(__file__).resolve().parent.parent
FITS = ROOT / "fits"
FOLDER = ROOT / "docs" / "gallery"
RECORDS = FOLDER / "fits.json"
WORK = ROOT / "build" / "gallery"  # the database of the runs, and the figures at their full size

# These keep all the images together near 3 MB, with their lettering legible.
MOST_PANEL_ROWS = 2
IMAGE_WIDTH = 1100  # pixels
WEBP_QUALITY = 60

# An image begins with the first row of panels, unless so many rows are passed over. These first rows have no salt.
ROWS_PASSED_OVER = {"co2-brines-e-nrtl": 2, "co2-brines-pitzer": 2, "co2-brines-uniquac": 2}


def specs_with_data() -> dict[str, Path]:
    """Return the bundled specs that have something to fit, by name."""
    specs = sorted(FITS.glob("*.toml"))
    return {spec.stem: spec for spec in specs if "data" in tomllib.loads(spec.read_text(encoding="utf-8"))}


def fingerprint(spec: Path) -> str:
    """Return a short hash of what a spec says. Its comments and layout do not count."""
    content = json.dumps(tomllib.loads(spec.read_text(encoding="utf-8")))
    return hashlib.sha256(content.encode()).hexdigest()[:12]


def write_small_image(name: str, panel_rows: int) -> None:
    """Write a part of a figure, which has so many rows of panels, as the image for the page."""
    first = ROWS_PASSED_OVER.get(name, 0)
    row_height = round(STRIP_HEIGHT * SCREEN_DPI)
    with Image.open(WORK / f"{name}.png") as full:
        title_height = full.height - panel_rows * row_height
        top = title_height + first * row_height if first else 0
        bottom = title_height + min(first + MOST_PANEL_ROWS, panel_rows) * row_height
        part = full.crop((0, top, full.width, bottom)).convert("RGB")
    size = (IMAGE_WIDTH, round(part.height * IMAGE_WIDTH / part.width))
    part.resize(size, Image.Resampling.LANCZOS).save(FOLDER / f"{name}.webp", quality=WEBP_QUALITY, method=6)


def fit_and_draw(spec: Path) -> dict[str, Any]:
    """Fit a spec, save its figure and its small image, and return what the page says of the fit."""
    result = regress.load(spec, WORK / "regress.db").fit(confidence="covariance")
    figure = result.plot()
    figure.savefig(WORK / f"{spec.stem}.png")
    write_small_image(spec.stem, len(figure.subfigs))
    return {
        "fingerprint": fingerprint(spec),
        "parameters": len(result.parameters),
        "rows": result.statistics["n"],
        "unsolved": result.statistics["failed"],
        "warnings": len(result.warnings),
        "panel_rows": len(figure.subfigs),
        "sources": list(dict.fromkeys(result.datasets["source"])),
    }


def update_records(again: list[str]) -> dict[str, dict[str, Any]]:
    """Fit the specs that need it and those named, forget those that are gone, and return the record of each fit."""
    fitted = specs_with_data()
    for name in set(again) - fitted.keys():
        sys.exit(f"fits/{name}.toml is no spec with data to fit")
    records = json.loads(RECORDS.read_text(encoding="utf-8"))
    for name in records.keys() - fitted.keys():
        del records[name]
        (FOLDER / f"{name}.webp").unlink(missing_ok=True)

    WORK.mkdir(parents=True, exist_ok=True)
    for name, spec in fitted.items():
        if name in again or records.get(name, {}).get("fingerprint") != fingerprint(spec):
            print(f"fitting {name}", flush=True)
            records[name] = fit_and_draw(spec)
        text = json.dumps(dict(sorted(records.items())), indent=1, ensure_ascii=False)
        RECORDS.write_text(text + "\n", encoding="utf-8")
    return records


def counted(number: int, thing: str) -> str:
    """Return a number with its noun, such as "1 row" or "2 rows"."""
    return f"{number} {thing}" if number == 1 else f"{number} {thing}s"


def summary(record: dict[str, Any]) -> str:
    """Return the sentences on the size of a fit, and on what the reader cannot see in its image."""
    sentences = [f"It fits {counted(record['parameters'], 'parameter')} to {counted(record['rows'], 'row')}."]
    if record["unsolved"]:
        sentences.append(f"The model has no solution for {record['unsolved']} of them.")
    if record["warnings"]:
        sentences.append(f"The fit prints {counted(record['warnings'], 'warning')}.")
    if record["panel_rows"] > MOST_PANEL_ROWS:
        sentences.append(f"The image shows {MOST_PANEL_ROWS} of its {record['panel_rows']} rows of panels.")
    return " ".join(sentences)


def entry(name: str, sentence: str, record: dict[str, Any] | None) -> list[str]:
    """Return the paragraphs on one spec. One without data has no record, and its sentence says all."""
    title = tomllib.loads((FITS / f"{name}.toml").read_text(encoding="utf-8"))["title"]
    link = f"The spec is [fits/{name}.toml](../fits/{name}.toml)."
    if record is None:
        return [f"### {title}", sentence, link]
    sources = "\n".join(f"- {source}" for source in record["sources"])
    image = f"![The data and the fitted model of {name}](gallery/{name}.webp)"
    return [f"### {title}", sentence, image, f"{link} {summary(record)} The data are from:", sources]


def script_table() -> str:
    """Return a table of the Python scripts in fits/, each with the first line of its docstring."""
    lines = ["| Script | What it shows |", "|---|---|"]
    for script in sorted(FITS.glob("*.py")):
        docstring = ast.get_docstring(ast.parse(script.read_text(encoding="utf-8"))) or ""
        lines.append(f"| [{script.name}](../fits/{script.name}) | {docstring.splitlines()[0]} |")
    return "\n".join(lines)


def page(records: dict[str, dict[str, Any]]) -> str:
    """Return the text of the gallery."""
    entries = tomllib.loads((FOLDER / "entries.toml").read_text(encoding="utf-8"))
    paragraphs = ["<!-- `make gallery` writes this page from gallery/entries.toml. -->", "# Gallery"]
    paragraphs.append(entries.pop("introduction").strip())
    anchors = {subject: subject.lower().replace(",", "").replace(" ", "-") for subject in [*entries, "Scripts"]}
    paragraphs.append("\n".join(f"- [{subject}](#{anchor})" for subject, anchor in anchors.items()))
    for subject, sentences in entries.items():
        paragraphs.append(f"## {subject}")
        for name, sentence in sentences.items():
            paragraphs += entry(name, sentence, records.get(name))
    paragraphs += ["## Scripts", "These do what one spec cannot. Run them with Python in a workspace.", script_table()]
    return "\n\n".join(paragraphs) + "\n"


if __name__ == "__main__":
    (ROOT / "docs" / "gallery.md").write_text(page(update_records(sys.argv[1:])), encoding="utf-8")
