"""The axis against which deviations are plotted."""

import regress
from regress.report import deviation_figures
from regress.report.axis_units import AxisUnits


def test_a_celsius_axis_is_linear_even_if_it_spans_decades(workspace, monkeypatch):
    monkeypatch.setattr(deviation_figures, "spans_decades", lambda values: True)
    rows = regress.Database().select(dataset="methane-co2_souza2020")
    result = regress.evaluate(regress.model("peng-robinson", ["methane", "CO2"]), rows, quantities=["P"])
    assessment = result._run.assessment
    entries = assessment.comparison[assessment.comparison.solved]
    parity, deviations = deviation_figures.parity_figure(assessment, entries, "P", AxisUnits({"K": "degC"})).axes
    assert deviations.get_xlabel() == "T / °C"
    assert (parity.get_xscale(), deviations.get_xscale()) == ("log", "linear")
