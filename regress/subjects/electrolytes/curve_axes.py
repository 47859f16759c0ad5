"""The curves along which tables of salts and amine solutions are plotted and checked."""

from regress.data.components import ACID_GASES
from regress.data.curves import AMINES, CurveAxes, columns_of, composition_columns
from regress.data.dataset import Dataset


def salt_axes(dataset: Dataset) -> list[CurveAxes]:
    """Give the osmotic and the mean activity coefficient against each molality, at one T."""
    axes = []
    for molality in composition_columns(dataset):
        axes += [CurveAxes(molality, "phi", ["T"]), CurveAxes(molality, "gamma", ["T"])]
    return axes


def loading_axes(dataset: Dataset) -> list[CurveAxes]:
    """Give the pressure against the loading of each acid gas, at one T, amine strength and loading of the other."""
    axes = []
    for gas, held in _held_beside_each_loading(dataset).items():
        for pressure in (f"p[{gas}]", "P"):
            axes.append(CurveAxes(f"loading[{gas}]", pressure, held, exponential=True))
    return axes


def heat_axes(dataset: Dataset) -> list[CurveAxes]:
    """Give the heat of absorption against the loading. Differential and integral heats are not compared."""
    definition = dataset.attributes.get("heat", "").strip().lower()
    return [axes._replace(definition=definition) for axes in _against_the_amount_of_gas(dataset, ["heat"])]


def species_axes(dataset: Dataset) -> list[CurveAxes]:
    """Give the mole fraction of each species against the loading."""
    return _against_the_amount_of_gas(dataset, columns_of(dataset, "species"))


def _against_the_amount_of_gas(dataset: Dataset, ordinates: list[str]) -> list[CurveAxes]:
    """Give some columns against the loading of each acid gas or, without an amine, against the first amount."""
    if not set(AMINES) & set(dataset.components):
        first, *others = sorted(composition_columns(dataset), key=lambda name: not name.startswith("loading"))
        return [CurveAxes(first, ordinate, ["T", *others]) for ordinate in ordinates]
    axes = []
    for gas, held in _held_beside_each_loading(dataset).items():
        axes += [CurveAxes(f"loading[{gas}]", ordinate, held) for ordinate in ordinates]
    return axes


def _held_beside_each_loading(dataset: Dataset) -> dict[str, list[str]]:
    """Return, for each acid gas, the columns that are constant while its loading varies."""
    gases = [name for name in dataset.components if name in ACID_GASES]
    strengths = [f"w[{name}]" for name in dataset.components if name in AMINES]
    held = {}
    for gas in gases:
        other_loadings = [f"loading[{other}]" for other in gases if other != gas]
        held[gas] = ["T", *strengths, *other_loadings]
    return held
