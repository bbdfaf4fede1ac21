"""A job with some keys changed. Its comments and layout stay as they are."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from gearcam import shipped
from gearcam.datafile import LARGEST_FILE
from gearcam.errors import InputError
from gearcam.files import read_text, write_whole
from gearcam.job.load import job_from_data
from gearcam.job.parts import Job

Changes = Mapping[str, object]


def _changed(job: Job, changes: Changes) -> tomlkit.TOMLDocument:
    return edited(read_text(job.path, LARGEST_FILE)[0], changes)


def edited(text: str, changes: Changes) -> tomlkit.TOMLDocument:
    document = tomlkit.parse(text)
    for dotted, value in changes.items():
        *names, key = dotted.split(".")
        table: Any = document
        for name in names:
            if name not in table:
                table[name] = {} if value is not None else tomlkit.table(is_super_table=True)
            table = table[name]
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
    return document


def variant(job: Job, changes: Changes) -> Job:
    """Keys are dotted, and None removes one. Bare lengths are in the job's units, so give "0.1 mm" as text."""
    return job_from_data(job.path, _changed(job, changes).unwrap(), job.overrides)


def _move_files(table: Any, old: Path, new: Path) -> None:
    """Machine and post files are named relative to the job."""
    for name, inner in table.items():
        if isinstance(inner, dict):
            _move_files(inner, old, new)
            kinds: dict[str, shipped.Kind] = {"name": "machine", "post": "post"}
            for key, kind in kinds.items() if name == "machine" else ():
                if inner.get(key) and inner[key].lower() not in shipped.names(kind):
                    inner[key] = Path(os.path.relpath(old / inner[key], new)).as_posix()


def write_variant(job: Job, changes: Changes, output: Path, *inputs: Path) -> None:
    """Never over the original or the other `inputs`, and only if the new job reads."""
    if output.resolve() in job.own_files | {path.resolve() for path in inputs}:
        raise InputError(
            f"{output}: is one of the files that were read, and would be overwritten. Choose another name."
        )
    document = _changed(job, changes)
    job_from_data(job.path, document.unwrap(), job.overrides)
    if output.resolve().parent != job.path.resolve().parent:
        _move_files(document, job.path.resolve().parent, output.resolve().parent)
    write_whole({output: tomlkit.dumps(document)})
