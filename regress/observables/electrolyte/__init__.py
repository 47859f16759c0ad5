"""Measurements on salts and loaded amines."""

from regress.observables.electrolyte.activity import MEAN_ACTIVITY, OSMOTIC
from regress.observables.electrolyte.dissolved_gas import LOADING, SOLUBILITY
from regress.observables.request import Kind

KINDS: dict[str, Kind] = {
    "osmotic": OSMOTIC,
    "mean_activity": MEAN_ACTIVITY,
    "loading": LOADING,
    "solubility": SOLUBILITY,
}
