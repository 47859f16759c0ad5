"""Writes the parameter samples of Monte Carlo, the bootstrap or MCMC as a CSV table, or as netCDF for ArviZ."""

import csv
import io
import itertools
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
    """Divide Markov chains by what was sampled.

    Parameters
    ----------
    names
        The names of the fitted parameters.
    details
        The details of the estimate, which name any noise factors that were sampled after the parameters.
    chains
        The draws, with shape (chains, steps, parameters and noise factors).

    Returns
    -------
    dict
        A copy of the draws of each, with shape (chains, steps). A noise factor is called ``noise[NAME]``.
    """
    noise_names = [f"noise[{name}]" for name in details.get("noise", ())]
    draws = np.moveaxis(chains, -1, 0).copy()
    return dict(zip([*names, *noise_names], draws, strict=True))


def write_samples(
    path: Path,
    names: Sequence[str],
    details: Mapping[str, Any],
    samples: np.ndarray | None,
    chains: np.ndarray | None,
    *,
    force: bool = False,
) -> None:
    """Write samples in the format that the file's ending names.

    Parameters
    ----------
    path
        A file that ends in ``.csv`` or ``.nc``.
    names, details, chains
        As for `chains_by_name`. Refits have no chains, and stand in a netCDF file as a single one.
    samples
        The samples, with shape (samples, parameters). None if the confidence method makes none.
    force
        Replace a file that is not a file of samples.

    Raises
    ------
    InputError
        If there are no samples, or the ending is another.
    """
    if samples is None:
        raise InputError("this run has no samples; Monte Carlo, the bootstrap and MCMC make them")
    if path.suffix not in (".csv", ".nc"):
        raise InputError(f"{path}: samples are written as .csv, or as .nc for ArviZ")
    if path.suffix == ".nc":
        if chains is None:
            chains = samples[np.newaxis]
        content = _netcdf(chains_by_name(names, details, chains))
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
            longest = 0
            for cell in itertools.chain.from_iterable(csv.reader(stream)):
                if repr(float(cell)) != cell:
                    return False
                longest = max(longest, len(cell))
    except (ValueError, csv.Error):
        return False
    if longest >= FULL_PRECISION:
        return True
    # Samples that all lie on a bound are short, but then they are all alike.
    _, *rows = path.read_bytes().splitlines()
    return len(set(rows)) == 1


def _holds_chains(path: Path) -> bool:
    """Tell whether a file is netCDF with a group of draws."""
    return files.first_bytes(path).startswith(HDF5_SIGNATURE) and GROUP.encode() in path.read_bytes()


def _netcdf(chains: Mapping[str, np.ndarray]) -> bytes:
    """Return the content of a netCDF file for ArviZ, from each parameter's draws by chain and step."""
    try:  # These packages are optional.
        import h5netcdf  # noqa: F401
        import xarray
    except ImportError:
        raise InputError("writing .nc needs xarray and h5netcdf: pip install 'regress-workbench[arviz]'") from None
    chain_count, draw_count = next(iter(chains.values())).shape
    coordinates = {"chain": np.arange(chain_count), "draw": np.arange(draw_count)}
    # A slash would start a group in the file.
    variables = {name.replace("/", "∕"): (("chain", "draw"), values) for name, values in chains.items()}
    posterior = xarray.Dataset(variables, coordinates)
    content = io.BytesIO()
    posterior.to_netcdf(content, group=GROUP, engine="h5netcdf")  # type: ignore[call-overload, unused-ignore]
    return content.getvalue()
