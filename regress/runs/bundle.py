"""Bundles: a run with its rows as one ZIP file, which can be rerun without the database.

A bundle holds ``run.json``, which is all that a rerun reads, CSV copies of the rows for people in ``data/``, and the
Python files of a user's own model in ``code/``.
"""

import hashlib
import io
import json
import zipfile
import zlib
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from regress import files
from regress.data.csv_export import csv_text
from regress.data.dataset import Dataset
from regress.data.runs import RunSummary, StoredRun
from regress.documents import Section, validate
from regress.errors import InputError
from regress.export.folder import write_files
from regress.export.own_code import code_named, gathered
from regress.fitting.run_record import RunRecord

FORMAT = 1
RUN_FILE = "run.json"
CODE_FOLDER = "code"
LARGEST = 2**30  # bytes, unpacked
# What reading a damaged archive, or JSON of the wrong shape, can raise.
DAMAGE = (zipfile.BadZipFile, zlib.error, RuntimeError, LookupError, TypeError, ValueError, AttributeError)


class _RunFile(Section, extra="allow"):
    """The fields of run.json that a rerun relies on. They are checked first, so that damage shows before the fit."""

    id: str
    title: str
    result: dict[str, Any]
    versions: dict[str, str]
    datasets: list[dict[str, Any]]


def write_bundle(run: StoredRun, path: Path, force: bool) -> None:
    """Write a stored run as a bundle. An existing file is replaced only with `force`."""
    members: dict[str, str | bytes] = {}
    for number, dataset in enumerate(run.datasets, start=1):
        name = files.portable_name(f"{number}-{dataset.name}.csv")
        members[f"data/{name}"] = csv_text(dataset)
    model_section, code = gathered(run.spec["model"])
    for name, source in code.items():
        members[f"{CODE_FOLDER}/{name}"] = source

    # The type and options of the model can hold local paths. The spec has them, with paths into the bundle.
    model = {key: run.result["model"][key] for key in ("components", "parameters")}
    content = {field.name: getattr(run, field.name) for field in fields(RunSummary)}
    content["spec"] = run.spec | {"model": model_section}
    content["result"] = run.result | {"model": model}
    content["format"] = FORMAT
    content["datasets"] = [vars(dataset) for dataset in run.datasets]
    members[RUN_FILE] = json.dumps(content, default=lambda array: array.tolist())

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, text in members.items():
            archive.writestr(member, text)
    files.write([files.File(path, packed.getvalue())], force=force)


def read_bundle(path: Path, code_folder: Path, trust: bool) -> StoredRun:
    """Read the run of a bundle.

    Parameters
    ----------
    path
        The bundle.
    code_folder
        Where to unpack a model's Python files. The returned run names them there.
    trust
        Accept a bundle that holds such files.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            run = _run_in(archive)
            named = code_named(run.spec["model"])
            code = {file: archive.read(f"{CODE_FOLDER}/{file}") for file, _ in named.values()}
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except DAMAGE as error:
        raise InputError(f"{path}: not a bundle of regress, or a damaged one ({error})") from None
    if not code:
        return run
    if not trust:
        raise InputError(
            f"{path} holds Python code, in {CODE_FOLDER}/, that a rerun would execute; read it, then add --trust"
        )
    folder = code_folder / hashlib.sha256(b"".join(code.values())).hexdigest()[:12]
    write_files(folder, code, force=True)
    unpacked = {key: f"{folder / files.portable_name(file)}:{name}" for key, (file, name) in named.items()}
    return replace(run, spec=run.spec | {"model": run.spec["model"] | unpacked})


def _run_in(archive: zipfile.ZipFile) -> StoredRun:
    """Read and check run.json."""
    if sum(member.file_size for member in archive.infolist()) > LARGEST:
        raise ValueError("it is too large")
    content = json.loads(archive.read(RUN_FILE))
    version = content.pop("format")
    if version != FORMAT:
        raise ValueError(f"its format is {version}, and this release reads {FORMAT}")
    validate(content, _RunFile)
    RunRecord.from_json(content["result"]).reported_confidence()
    content["datasets"] = [_dataset(entry) for entry in content["datasets"]]
    content["arrays"] = {}
    return StoredRun(**content)


def _dataset(entry: dict[str, Any]) -> Dataset:
    """Rebuild a dataset from JSON, which has no tuples and only text for keys."""
    exclusions = {int(row): reason for row, reason in entry["exclusions"].items()}
    arguments: dict[str, Any] = {**entry, "exclusions": exclusions, "notes": tuple(entry["notes"])}
    return Dataset(**arguments)
