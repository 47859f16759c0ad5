"""What `Result.predict` and `Result.suggest` return. Pandas and Matplotlib are imported only when they are needed."""

from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from regress.api.display import image, with_warnings
from regress.report.calculation_tables import lacks_model_error
from regress.report.prediction_text import prediction_text, suggestions_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Prediction:
    """The values of a property over some states, with their 95 % confidence and prediction bands.

    Attributes
    ----------
    warnings
        Reasons not to take the bands at face value, such as states outside the fitted range.
    """

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document = document
        self.warnings: list[str] = list(document["warnings"])

    def __repr__(self) -> str:
        return with_warnings(prediction_text(self._document), self.warnings)

    def _repr_html_(self) -> str:
        warnings = "".join(f"<p>{escape(with_warnings('', [each]).strip())}</p>" for each in self.warnings)
        return str(self.table.to_html(max_rows=12, index=False)) + warnings + image(self.plot(), "the bands")

    @property
    def table(self) -> "DataFrame":
        """A line for each state and quantity, in the SI ``unit`` that it states.

        ``low`` and ``high`` bound the model's value, and ``new_low`` and ``new_high`` one more measurement.
        ``model_error`` says whether they include the model's error in that quantity, which it has only if it was
        fitted, follows from one that was, or comes from the fitted relation solved for another quantity.
        """
        import pandas as pd

        lines = []
        for point in self._document["points"]:
            remarks = {key: point[key] for key in ("outside", "status", "failed_samples")}
            for label, value in point["values"].items():
                low, high = point["intervals"][label]
                new_low, new_high = point["predictions"][label]
                bands = {"low": low, "high": high, "new_low": new_low, "new_high": new_high}
                has_model_error = self._document["model_error"] and not lacks_model_error(self._document, label)
                line = {**point["state"], "quantity": label, "value": value, **bands, **remarks}
                lines.append(line | {"model_error": has_model_error, "unit": self._document["units"][label]})
        return pd.DataFrame(lines)

    @property
    def shares(self) -> "DataFrame":
        """For a chain of fits, the ``share`` of each value's variance that comes from each fit, as a fraction.

        There is a line for each state, quantity and fit, with the fit's ``run`` and ``title``. The shares leave out the
        model's error. Without a chain, there are no lines.
        """
        import pandas as pd

        lines = [
            {**point["state"], "quantity": label, "run": link["run"], "title": link["title"], "share": share}
            for point in self._document["points"]
            for link in point.get("links", ())
            for label, share in link["shares"].items()
        ]
        return pd.DataFrame(lines, columns=[*self._document["points"][0]["state"], "quantity", "run", "title", "share"])

    def plot(self) -> "Figure":
        """Draw each quantity with its two bands, and return the Matplotlib figure."""
        from regress.report.prediction_figure import prediction_figure

        return prediction_figure(self._document)


class Suggestions:
    """Possible measurements, ranked by how much each would reduce the uncertainty.

    Attributes
    ----------
    warnings
        Reasons not to take the ranking at face value.
    """

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document = document
        self.warnings: list[str] = list(document["warnings"])

    def __repr__(self) -> str:
        return with_warnings(suggestions_text(self._document), self.warnings)

    @property
    def candidates(self) -> "DataFrame":
        """All the states, best first. ``shrink`` is the per cent of the standard error that each would remove alone."""
        return self._frame("candidates")

    @property
    def plan(self) -> "DataFrame":
        """A series of states to measure, each chosen given those before it. ``shrink`` is the total so far."""
        return self._frame("plan")

    def _frame(self, key: str) -> "DataFrame":
        """Return one list of the document as a frame."""
        import pandas as pd

        entries = self._document[key]
        return pd.DataFrame({**each["state"], "shrink": each["shrink"], "outside": each["outside"]} for each in entries)
