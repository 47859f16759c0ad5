"""The same tables as JSON, as CSV files and as a workbook."""

import gc
import io
import math
import sys
import traceback
from collections.abc import Mapping
from typing import Any

from regress.errors import InputError
from regress.export.contents import Contents
from regress.export.target import Files, Target, csv_text, json_text
from regress.models.model import ParameterisedModel

Table = list[list[Any]]


class Json(Target):
    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """A temperature only fixes the matrix `kij`, which stands beside the parameters."""
        return model

    def write(self, contents: Contents) -> Files:
        return {"parameters.json": json_text(contents.document())}


class Csv(Json):
    def write(self, contents: Contents) -> Files:
        def inert(cell: Any) -> Any:
            return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@")) else cell

        tables = _tables(contents.document())
        return {f"{name}.csv": csv_text([map(inert, row) for row in rows]) for name, rows in tables.items()}


class Workbook(Json):
    def write(self, contents: Contents) -> Files:
        import openpyxl
        from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
        from openpyxl.styles import Font

        book, content = openpyxl.Workbook(), io.BytesIO()
        book.remove(book.active)
        for name, rows in _tables(contents.document()).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([ILLEGAL_CHARACTERS_RE.sub("", cell) if isinstance(cell, str) else cell for cell in row])
            for column in sheet.columns:
                column[0].font = Font(bold=True)
                width = max(len(str(cell.value or "")) for cell in column)
                sheet.column_dimensions[column[0].column_letter].width = min(width + 2, 60)
                for cell in column:
                    cell.data_type = "s" if cell.data_type == "f" else cell.data_type  # text is never a formula
            sheet.freeze_panes = "B2"
        _save_in_memory(book, content)
        return {"parameters.xlsx": content.getvalue()}


def _save_in_memory(book: Any, content: io.BytesIO) -> None:
    """Save an openpyxl workbook. Each sheet passes through a temporary file, so even this can meet a full disk."""
    try:
        book.save(content)
    except OSError as error:
        cause = error.strerror
        # openpyxl leaves the sheet open. Closing it fails once more, which Python would print as a traceback.
        report_unraisable = sys.unraisablehook
        sys.unraisablehook = lambda unraisable: None
        try:
            traceback.clear_frames(error.__traceback__)
            gc.collect()
        finally:
            sys.unraisablehook = report_unraisable
        raise InputError(f"the workbook cannot be put together in the folder for temporary files: {cause}") from None


def _tables(document: Mapping[str, Any]) -> dict[str, Table]:
    components, fits = document["components"], document["fits"]
    tables: dict[str, Table] = {"parameters": [["parameter", "value", "unit", "stderr", "low", "high", "origin"]]}
    for name, own in document["parameters"].items():
        errors = [own["stderr"], *(own["interval"] or [None, None])]
        tables["parameters"].append([name, own["value"], own["unit"], *errors, own["origin"]])
    about = {"type": document["type"], **document["options"], "components": "; ".join(components)}
    tables["model"] = [["key", "value"], *map(list, about.items())]
    if document["kij"] and len(components) > 1:
        corner = "kij" if document["T"] is None else f"kij at {document['T']:g} K"
        rows = zip(components, document["kij"], strict=True)
        tables["kij"] = [[corner, *components], *([name, *row] for name, row in rows)]
    tables["covariance"] = [["run", "parameter", "with", "covariance"]] + [
        [fit["run"], first, second, None if math.isnan(entry) else entry]
        for fit in fits
        for first, row in zip(fit["parameters"], fit["covariance"], strict=True)
        for second, entry in zip(fit["parameters"], row, strict=True)
    ]
    tables["ranges"] = [["run", "quantity", "low (SI)", "high (SI)"]]
    tables["ranges"] += [[fit["run"], label, *ends] for fit in fits for label, ends in fit["ranges"].items()]
    tables["sources"] = [["run", "dataset", "n", "source", "doi"]]
    tables["sources"] += [[fit["run"], *source.values()] for fit in fits for source in fit["sources"]]
    return tables
