"""The figures of the HTML report, and their units."""

import numpy as np
import pytest
from support import DEMO

import regress
from regress.report import gallery
from regress.report.axis_units import AxisUnits


def test_figures_are_in_the_units_of_the_files_or_those_asked_for(workspace):
    run = regress.load(DEMO).fit(confidence="covariance")._run
    [dataset] = run.assessment.problem.queries[0].datasets
    assert AxisUnits.of_files([dataset], {}).of("P").unit == dataset.units["P"]
    units = AxisUnits.of_files([dataset], {"P": "psia", "T": "degC"})
    diagram, parity, *_ = (picture.figure for picture in gallery.pictures(run.assessment, [run.estimate], units))
    assert diagram.axes[0].get_ylabel() == "P / psia" and parity.axes[1].get_xlabel() == "T / °C"
    assert parity.axes[0].lines[0].get_xdata() == pytest.approx(dataset.values["P"] / 6894.757293)
    assert parity.axes[1].lines[0].get_xdata() == pytest.approx(dataset.values["T"] - 273.15)
    isotherms = [line for line in diagram.axes[0].lines if line.get_label().endswith("°C")]
    assert len({line.get_marker() for line in isotherms}) == len(isotherms) > 3  # so that grey tells them apart
    assert len(diagram.axes[0].patches) > len(isotherms)  # the bands


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("co2-rg", marks=pytest.mark.slow),
        "solid-co2-in-methane",
        "wetted-wall-water",
        "nacl-osmotic-w",
        "co2-mdea-solbraa",
    ],
)
def test_every_measured_value_is_drawn(workspace, name):
    assessment = regress.load(f"fits/{name}.toml").evaluate()._run.assessment
    pictures = [picture for picture in gallery.pictures(assessment, [], AxisUnits({})) if picture.section == "model"]
    panels = [axes for picture in pictures for axes in picture.figure.axes]
    drawn = np.concatenate([line.get_xydata().ravel() for axes in panels for line in axes.lines])
    entries = assessment.comparison
    in_any_unit = np.outer(entries.measured, [1, 1e3, 1e-3, 1e-6])
    candidates = np.column_stack([in_any_unit, 1 - entries.measured])
    assert np.isclose(candidates[..., None], drawn, rtol=1e-9, atol=0).any(axis=(1, 2)).all()
