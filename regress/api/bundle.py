"""A run with its rows as one ZIP file: run.json, which a rerun reads, and CSV copies of the rows for people."""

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

FORMAT, RECORD, CODE = 1, "run.json", "code"
LARGEST = 2**30  # bytes, unpacked


class _Parameter(Section, extra="allow"):
    value: float
    stderr: float | None
    interval: list[float | None]


class _Statistics(Section, extra="allow"):
    chi2: float
    failed: int


class _Outcome(Section, extra="allow"):
    """What a rerun is compared with, so that damage shows before the fit and not after."""

    converged: bool
    parameters: dict[str, _Parameter]
    statistics: _Statistics
    confidence: dict[str, Any]
    model: dict[str, Any]


class _Record(Section, extra="allow"):
    id: str
    title: str
    result: _Outcome
    versions: dict[str, str]
    datasets: list[dict[str, Any]]


def write_bundle(run: StoredRun, path: Path, force: bool) -> None:
    record = {field.name: getattr(run, field.name) for field in fields(RunSummary)}
    record |= {"format": FORMAT, "datasets": [vars(dataset) for dataset in run.datasets]}
    members: dict[str, str | bytes] = {}
    for i, dataset in enumerate(run.datasets, start=1):
        name = files.portable_name(f"{i}-{dataset.name}.csv")
        members[f"data/{name}"] = csv_text(dataset)
    section, code = gathered(run.spec["model"])
    members |= {f"{CODE}/{name}": content for name, content in code.items()}
    stored = {key: run.result["model"][key] for key in ("components", "parameters")}  # the rest holds local paths
    record |= {"spec": run.spec | {"model": section}, "result": run.result | {"model": stored}}
    members[RECORD] = json.dumps(record, default=lambda item: item.tolist())
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, text in members.items():
            archive.writestr(member, text)
    files.write([files.File(path, content.getvalue())], force=force)


def read_bundle(path: Path, code_folder: Path, trust: bool) -> StoredRun:
    """A model's code is unpacked under `code_folder`, where the new run will look for it."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST:
                raise ValueError("it is too large")
            record = json.loads(archive.read(RECORD))
            if (version := record.pop("format")) != FORMAT:
                raise ValueError(f"its format is {version}, and this release reads {FORMAT}")
            validate(record, _Record)
            run = StoredRun(**record | {"datasets": [_dataset(own) for own in record["datasets"]], "arrays": {}})
            named = code_named(run.spec["model"])
            code = {file: archive.read(f"{CODE}/{file}") for file, _ in named.values()}
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except (zipfile.BadZipFile, zlib.error, RuntimeError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: not a bundle of regress, or a damaged one ({error})") from None
    if not code:
        return run
    if not trust:
        raise InputError(f"{path} holds Python code, in {CODE}/, that a rerun would execute; read it, then add --trust")
    folder = code_folder / hashlib.sha256(b"".join(code.values())).hexdigest()[:12]
    write_files(folder, code, force=True)
    unpacked = {key: f"{folder / files.portable_name(file)}:{name}" for key, (file, name) in named.items()}
    return replace(run, spec=run.spec | {"model": run.spec["model"] | unpacked})


def _dataset(own: dict[str, Any]) -> Dataset:
    exclusions = {int(row): reason for row, reason in own["exclusions"].items()}
    fields: dict[str, Any] = {**own, "exclusions": exclusions, "notes": tuple(own["notes"])}
    return Dataset(**fields)
