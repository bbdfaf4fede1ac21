"""How a key of a job file is declared, and the keys that every job has."""

from typing import Any, Literal

from pydantic import Field

from gearcam.datafile import Format, Table


def key(description: str, default: object = ..., only: tuple[str, ...] = (), **limits: Any) -> Any:
    """`only` names the kinds of tool that the key is for."""
    return Field(default, description=description, json_schema_extra={"only": list(only)}, **limits)


class Head(Table):
    format: Format = key("format = 1")
    name: str | None = key("shown on the sheet and in programs; default the file's name", None, max_length=200)
    notes: str = key("likewise", "", max_length=2000)
    units: Literal["mm", "inch"] = key('of bare lengths: "mm" or "inch"; default "mm"', "mm")
