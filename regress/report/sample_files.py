"""Samples and chains in the forms that other tools read."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regress.errors import InputError


def chains_by_name(names: Sequence[str], details: Mapping[str, Any], chains: np.ndarray) -> dict[str, np.ndarray]:
    every = [*names, *(f"noise[{name}]" for name in details.get("noise", ()))]
    return dict(zip(every, np.moveaxis(chains, 2, 0).copy(), strict=True))


def write_samples(
    path: Path, names: Sequence[str], details: Mapping[str, Any], samples: np.ndarray | None, chains: np.ndarray | None
) -> None:
    """In netCDF, refits are a single chain."""
    if samples is None:
        raise InputError("this run has no samples; Monte Carlo, the bootstrap and MCMC make them")
    if path.suffix not in (".csv", ".nc"):
        raise InputError(f"{path}: samples are written as .csv, or as .nc for ArviZ")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".nc":
            _write_netcdf(path, chains_by_name(names, details, samples[None] if chains is None else chains))
            return
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([names, *samples.tolist()])
    except OSError as error:
        raise InputError(f"{path}: cannot write the samples: {error.strerror or error}") from None


def _write_netcdf(path: Path, chains: Mapping[str, np.ndarray]) -> None:
    try:
        import h5netcdf  # noqa: F401
        import xarray
    except ImportError:
        raise InputError("writing .nc needs xarray and h5netcdf: pip install 'regress-workbench[arviz]'") from None
    sizes = dict(zip(("chain", "draw"), next(iter(chains.values())).shape, strict=True))
    # A slash would start a group in the file.
    variables = {name.replace("/", "∕"): (tuple(sizes), values) for name, values in chains.items()}
    posterior = xarray.Dataset(variables, {key: np.arange(size) for key, size in sizes.items()})
    posterior.to_netcdf(path, group="posterior", engine="h5netcdf")
