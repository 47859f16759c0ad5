"""Samples and chains in the forms that other tools read."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regress import files
from regress.errors import InputError

HDF5_SIGNATURE = b"\x89HDF"
GROUP = "posterior"  # where ArviZ looks for the draws
FULL_PRECISION = 12  # characters; samples are written with about 17 digits, and measurements with far fewer


def chains_by_name(names: Sequence[str], details: Mapping[str, Any], chains: np.ndarray) -> dict[str, np.ndarray]:
    every = [*names, *(f"noise[{name}]" for name in details.get("noise", ()))]
    return dict(zip(every, np.moveaxis(chains, 2, 0).copy(), strict=True))


def write_samples(
    path: Path,
    names: Sequence[str],
    details: Mapping[str, Any],
    samples: np.ndarray | None,
    chains: np.ndarray | None,
    *,
    force: bool = False,
) -> None:
    """In netCDF, refits are a single chain. Only a file of samples is replaced, unless `force`."""
    if samples is None:
        raise InputError("this run has no samples; Monte Carlo, the bootstrap and MCMC make them")
    if path.suffix not in (".csv", ".nc"):
        raise InputError(f"{path}: samples are written as .csv, or as .nc for ArviZ")
    if path.suffix == ".nc":
        content = _netcdf(chains_by_name(names, details, samples[None] if chains is None else chains))
        file = files.File(path, content, files.Format("a file of samples", _holds_chains))
    else:
        text = io.StringIO(newline="")
        csv.writer(text).writerows([names, *samples.tolist()])
        file = files.File(path, text.getvalue(), files.Format("a table of samples", _holds_samples))
    files.write([file], force=force)


def _holds_samples(path: Path) -> bool:
    """Tell whether a file is a table of samples: one line of names, then only numbers as Python writes them."""
    try:
        with path.open(newline="", encoding="utf-8") as stream:
            if not stream.readline().endswith("\r\n"):
                return False
            cells = (cell for row in csv.reader(stream) for cell in row)
            longest = 0
            for cell in cells:
                if repr(float(cell)) != cell:
                    return False
                longest = max(longest, len(cell))
    except (ValueError, csv.Error):
        return False
    # Samples that all lie on a bound are short, but then they are all alike.
    return longest >= FULL_PRECISION or len(set(path.read_bytes().splitlines()[1:])) == 1


def _holds_chains(path: Path) -> bool:
    """Tell whether a file is netCDF with a group of draws."""
    return files.first_bytes(path).startswith(HDF5_SIGNATURE) and GROUP.encode() in path.read_bytes()


def _netcdf(chains: Mapping[str, np.ndarray]) -> bytes:
    """The content of a netCDF file for ArviZ, from each parameter's draws by chain and step."""
    try:
        import h5netcdf  # noqa: F401
        import xarray
    except ImportError:
        raise InputError("writing .nc needs xarray and h5netcdf: pip install 'regress-workbench[arviz]'") from None
    sizes = dict(zip(("chain", "draw"), next(iter(chains.values())).shape, strict=True))
    # A slash would start a group in the file.
    variables = {name.replace("/", "∕"): (tuple(sizes), values) for name, values in chains.items()}
    posterior = xarray.Dataset(variables, {key: np.arange(size) for key, size in sizes.items()})
    content = io.BytesIO()
    posterior.to_netcdf(content, group=GROUP, engine="h5netcdf")  # type: ignore[call-overload, unused-ignore]
    return content.getvalue()
