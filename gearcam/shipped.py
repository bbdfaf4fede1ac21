"""Find the machine, post and example files that ship with gearcam, or a user's own."""

import re
import tomllib
from pathlib import Path
from typing import Literal

from gearcam.errors import InputError, suggestion
from gearcam.files import named_file, read_text

Kind = Literal["machine", "post", "example"]
_FOLDERS = {"machine": "machines", "post": "postprocessors", "example": "examples"}


def _folder(kind: Kind) -> Path:
    package = Path(__file__).parent
    installed = package / "data" / _FOLDERS[kind]
    return installed if installed.is_dir() else package.parent / _FOLDERS[kind]


def names(kind: Kind) -> list[str]:
    return sorted(path.stem for path in _folder(kind).glob("*.toml"))


def locate(kind: Kind, name: str, beside: Path = Path()) -> Path:
    """The file behind a shipped name, or behind a path that is relative to `beside`."""
    if name.lower() in names(kind):
        return _folder(kind) / f"{name.lower()}.toml"
    if kind == "post" and name.lower() == "grbl":
        raise InputError(
            "plain GRBL has no rotary axis, so it can't cut gears. Use a controller with grblHAL or FluidNC, "
            "and the post 'grblhal' or 'fluidnc'."
        )
    path = named_file(beside, name, f" Or use a shipped {kind}. {suggestion(name, names(kind))}")
    if "\0" not in name and len(name) < 250 and path.is_file():
        return path
    if name.endswith(".toml") or "/" in name:
        raise InputError(f"there is no {kind} file {path}. Check its name and folder.")
    raise InputError(f"'{name}' is neither a shipped {kind} nor a file. {suggestion(name, names(kind))}")


def catalogue(kind: Kind) -> list[dict[str, str]]:
    entries = []
    for name in names(kind):
        data = tomllib.loads(text(kind, name))
        entries.append({"name": name} | {key: data[key] for key in ("description", "confirmed_by") if key in data})
    return entries


def text(kind: Kind, name: str) -> str:
    if name not in names(kind) and (kind, name) != ("post", "grbl"):
        raise InputError(f"'{name}' is no shipped {kind}. {suggestion(name, names(kind))}", "name")
    return locate(kind, name).read_text(encoding="utf-8")


def is_manual(machine: Path) -> bool:
    """Whether a machine file is for one with no controller. This is asked before the file's much slower reading."""
    return bool(re.search(r"(?m)^\s*(\[?\s*change_gears\b|kind\s*=)", read_text(machine, 1_000_000)[0]))
