"""The curves along which tables of salts and amine solutions are plotted and checked."""

from regress.data.curves import AMINES, CurveAxes, composition_columns
from regress.data.dataset import Dataset

ACID_GASES = ("carbon dioxide", "hydrogen sulfide")


def salt_axes(dataset: Dataset) -> list[CurveAxes]:
    """Give the osmotic and the mean activity coefficient against each molality, at one T."""
    axes = []
    for molality in composition_columns(dataset):
        axes += [CurveAxes(molality, "phi", ["T"]), CurveAxes(molality, "gamma", ["T"])]
    return axes


def loading_axes(dataset: Dataset) -> list[CurveAxes]:
    """Give the pressure against the loading of each acid gas, at one T, amine strength and loading of the other."""
    gases = [name for name in dataset.components if name in ACID_GASES]
    strengths = [f"w[{name}]" for name in dataset.components if name in AMINES]
    axes = []
    for gas in gases:
        other_loadings = [f"loading[{other}]" for other in gases if other != gas]
        for pressure in (f"p[{gas}]", "P"):
            axes.append(CurveAxes(f"loading[{gas}]", pressure, ["T", *strengths, *other_loadings], exponential=True))
    return axes
