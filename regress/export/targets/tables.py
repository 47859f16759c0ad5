"""Exports any model, with the uncertainty of its fits, as plain data: JSON, CSV files, or an Excel workbook.

The CSV files and the sheets of the workbook are the same tables, which are made from the JSON document.
"""

import gc
import io
import math
import sys
import traceback
from collections.abc import Mapping
from typing import Any

from regress.errors import InputError
from regress.export.contents import Contents
from regress.export.data_sheet import DataSheet
from regress.export.target import Files, Target, csv_text, json_text
from regress.models.model import ParameterisedModel

FORMULA_STARTS = ("=", "+", "-", "@")  # A spreadsheet takes text that starts with one of these for a formula.
WIDEST_COLUMN = 60  # characters

Document = Mapping[str, Any]
Table = list[list[Any]]
"""The headings of a table, and then its rows."""


class Json(Target):
    """The target ``json``. Its document holds the data sheet, so its files are made once that is known."""

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Return the model as it is. A temperature only fixes the matrix `kij`, which stands beside the parameters."""
        return model

    def write(self, contents: Contents) -> Files:
        """Return nothing yet."""
        return {}

    def files(self, name: str, written: Files, sheet: DataSheet) -> Files:
        """Return the files of the document, which holds the model, its fits and the data sheet."""
        return self.of_document({**sheet.contents.document(), **sheet.to_json()})

    def of_document(self, document: dict[str, Any]) -> Files:
        """Return the whole document as one file."""
        return {"parameters.json": json_text(document)}


class Csv(Json):
    """The target ``csv``."""

    def of_document(self, document: dict[str, Any]) -> Files:
        """Return one file for each table."""
        files = {}
        for name, table in _tables(document).items():
            files[f"{name}.csv"] = csv_text(map(_never_a_formula, row) for row in table)
        return files


class Workbook(Json):
    """The target ``xlsx``."""

    def of_document(self, document: dict[str, Any]) -> Files:
        """Return a workbook with one sheet for each table."""
        import openpyxl  # which is slow to import

        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, table in _tables(document).items():
            _fill_sheet(book.create_sheet(name), table)
        content = io.BytesIO()
        _save_in_memory(book, content)
        return {"parameters.xlsx": content.getvalue()}


def _never_a_formula(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and cell.startswith(FORMULA_STARTS):
        return f"'{cell}"
    return cell


def _fill_sheet(sheet: Any, table: Table) -> None:
    """Write a table into an openpyxl sheet, with bold headings that stay in view and columns that fit."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE  # openpyxl is slow to import.
    from openpyxl.styles import Font

    for row in table:
        sheet.append([ILLEGAL_CHARACTERS_RE.sub("", cell) if isinstance(cell, str) else cell for cell in row])
    for column in sheet.columns:
        heading = column[0]
        heading.font = Font(bold=True)
        longest = max(len(str(cell.value or "")) for cell in column)
        sheet.column_dimensions[heading.column_letter].width = min(longest + 2, WIDEST_COLUMN)
        for cell in column:
            if cell.data_type == "f":  # openpyxl took this text for a formula.
                cell.data_type = "s"
    sheet.freeze_panes = "B2"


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


def _tables(document: Document) -> dict[str, Table]:
    """Return the tables by name. That of k_ij is there only for a mixture that one matrix describes."""
    tables = {"parameters": _parameter_table(document), "model": _model_table(document)}
    if document["kij"] and len(document["components"]) > 1:
        tables["kij"] = _kij_table(document)
    tables["covariance"] = _covariance_table(document)
    tables["ranges"] = _range_table(document)
    tables["sources"] = _source_table(document)
    tables["checks"] = _check_point_table(document)
    tables["warnings"] = [["warning"], *([warning] for warning in document["warnings"])]
    return tables


def _parameter_table(document: Document) -> Table:
    """Tabulate every parameter, with the standard error and the 95 % intervals of those that were fitted."""
    headings = ["parameter", "value", "unit", "stderr", "low", "high", "origin"]
    table: Table = [[*headings, "low with model error", "high with model error"]]
    for name, parameter in document["parameters"].items():
        low, high = parameter["interval"] or (None, None)
        row = [name, parameter["value"], parameter["unit"], parameter["stderr"], low, high, parameter["origin"]]
        table.append([*row, *(parameter["interval_with_model_error"] or (None, None))])
    return table


def _model_table(document: Document) -> Table:
    """Tabulate the type, the options and the components of the model."""
    table: Table = [["key", "value"], ["type", document["type"]]]
    table += [[key, value] for key, value in document["options"].items()]
    table.append(["components", "; ".join(document["components"])])
    return table


def _kij_table(document: Document) -> Table:
    """Tabulate the matrix of k_ij."""
    title = "kij" if document["T"] is None else f"kij at {document['T']:g} K"
    table: Table = [[title, *document["components"]]]
    for name, row in zip(document["components"], document["kij"], strict=True):
        table.append([name, *row])
    return table


def _covariance_table(document: Document) -> Table:
    """Tabulate the covariance of each fit, one element to a row. An undetermined element is left empty."""
    table: Table = [["run", "parameter", "with", "covariance", "model error"]]
    for fit in document["fits"]:
        for first, row in zip(fit["parameters"], fit["covariance"], strict=True):
            for second, covariance in zip(fit["parameters"], row, strict=True):
                element = None if math.isnan(covariance) else covariance
                table.append([fit["run"], first, second, element, "included" if fit["model_error"] else "left out"])
    return table


def _range_table(document: Document) -> Table:
    """Tabulate the range of each quantity in the data of each fit, and then in the data behind fixed values."""
    table: Table = [["run", "quantity", "low (SI)", "high (SI)"]]
    for fit in document["fits"]:
        for label, (low, high) in fit["ranges"].items():
            table.append([fit["run"], label, low, high])
    for inherited in document["inherited_ranges"]:
        for label, (low, high) in inherited["limits"].items():
            table.append([inherited["source"], label, low, high])
    return table


def _source_table(document: Document) -> Table:
    """Tabulate the datasets of each fit, with their citations."""
    table: Table = [["run", "dataset", "n", "source", "doi"]]
    for fit in document["fits"]:
        for source in fit["sources"]:
            table.append([fit["run"], source["dataset"], source["n"], source["source"], source["doi"]])
    return table


def _check_point_table(document: Document) -> Table:
    """Tabulate the check points, with one row for each quantity that is given or calculated."""
    table: Table = [["point", "property", "role", "quantity", "value", "unit"]]
    for number, point in enumerate(document["check_points"], start=1):
        for role, key in (("given", "state"), ("calculated", "values")):
            for label, value in point[key].items():
                table.append([number, point["property"], role, label, value, point["units"][label]])
    return table
