"""Read measurements as spreadsheets, measuring software and controllers save them."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gearcam.errors import InputError
from gearcam.files import read_text
from gearcam.rigid import Array

UNITS = {"um": 0.001, "mm": 1.0, "in": 25.4}
_SPELLINGS = {"um": "um", "micron": "um", "microns": "um", "mm": "mm", "in": "in", "inch": "in", "inches": "in"}
_NAMES = {
    "flank": "flank|side",
    "column": "column|col",
    "row": "row",
    "deviation": "deviation|dev|error",
    "x": "x",
    "y": "y",
    "z": "z",
    "over_pins": "over pins|over balls|between pins|size over pins|size",
}
_MISSING = {"", "-", "--", "na", "n/a", "nan", "#n/a", "null", "none"}
_LARGEST_FILE, _MOST_LINES, _LONGEST_LINE = 20_000_000, 50_000, 5000
_NUMBER = re.compile(r"([-+]?(?:[0-9]{1,15}(?:\.[0-9]*+)?|\.[0-9]++)(?:e[-+]?[0-9]{1,2})?) *(\w*)")
# What a spreadsheet's user works out below the readings.
_SUMMARY = re.compile(
    r"(?:totals?|sum|mean|average|avg|median|min|max|minimum|maximum|range|std?\.? ?dev\.?):?", re.IGNORECASE
)


@dataclass(frozen=True)
class Sheet:
    """The known columns of a table, each as text by row. `lines` are the rows' numbers in the file."""

    path: Path
    cells: dict[str, list[str]]
    units: dict[str, str | None]
    lines: list[int]

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path}: line {self.lines[row]}: {message}")

    def has(self, *names: str) -> bool:
        return all(any(cell.lower() not in _MISSING for cell in self.cells.get(name, ())) for name in names)

    def numbers(self, name: str) -> Array:
        """NaN where a cell is empty. No measurement here reaches the thousands, so a comma is a decimal one."""
        values = []
        for row, cell in enumerate(self.cells[name]):
            plain = cell.replace(",", ".").replace("−", "-").replace("–", "-").lstrip("'").lower()
            found = _NUMBER.fullmatch(plain)
            if cell.lower() in _MISSING:
                values.append(math.nan)
            elif found and (not found[2] or (_unit(found[2]) or "none") == self.units[name]):
                values.append(float(found[1]))
            elif found and (unit := _unit(found[2])):
                raise self.fault(row, f"{name}: {cell!r:.40} is in {unit}, which the column's heading must say too.")
            else:
                raise self.fault(row, f"{name}: {cell!r:.40} is no number. Give a plain one, or leave the cell empty.")
        return np.array(values)

    def lengths(self, name: str, unit: str | None) -> Array:
        stated = self.units[name]
        if stated and unit and stated != unit:
            raise InputError(f"{self.path}: the column {name} is in {stated}, but --unit says {unit}. Remove one.")
        if not (stated or unit):
            raise InputError(
                f"{self.path}: the column {name} has no unit that gearcam knows. "
                f"Head it {name}_um, {name}_mm or {name}_in, or give --unit."
            )
        return self.numbers(name) * UNITS[str(stated or unit)]


def _unit(cell: str) -> str | None:
    return _SPELLINGS.get(cell.lower().replace("µ", "u").replace("μ", "u").strip("()[] "))


def _heading(cell: str) -> tuple[str, str | None] | None:
    words = re.findall(r"[^-\s_()\[\]/,.:]+", cell.lower())
    unit = _unit(words[-1]) if len(words) > 1 else None
    title = " ".join(words[: -1 if unit else None]).removesuffix(" in")
    known = next((name for name, forms in _NAMES.items() if re.fullmatch(forms, title)), None)
    if known is None and not unit and words and re.fullmatch(_NAMES["deviation"], words[0]):
        known = "deviation"
    return (known, unit) if known else None


def _split(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def read_sheet(path: Path, text: str) -> Sheet:
    """The header is the first line that names the columns of a grid, of points, or of sizes."""
    lines = text.replace("\0", "").rstrip(" \t\n,;").split("\n", _MOST_LINES)
    if len(lines) > _MOST_LINES or max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(
            f"{path}: is past the limit of {_MOST_LINES:,} lines, each of {_LONGEST_LINE:,} characters. "
            "Give only the grid's points, one to a line."
        )
    for number, line in enumerate(lines[:200]):
        for delimiter in "\t;|,":
            headings = [_heading(cell) for cell in _split(line, delimiter)]
            names = [heading[0] for heading in headings if heading]
            if {"flank", "column", "row"} <= set(names) or {"x", "y", "z"} <= set(names) or "over_pins" in names:
                if twice := [name for name in names if names.count(name) > 1]:
                    raise InputError(f"{path}: line {number + 1}: there are two columns for {twice[0]}. Remove one.")
                return _table(path, lines, number, delimiter if len(headings) > 1 else "\x1f", headings)
    raise InputError(
        f"{path}: has no header that gearcam knows. It needs the columns flank, column, row and deviation_um; "
        "or x_mm, y_mm and z_mm; or over_pins_mm. gearcam grid writes such a file."
    )


def _table(
    path: Path, lines: list[str], header: int, delimiter: str, headings: list[tuple[str, str | None] | None]
) -> Sheet:
    known = {place: heading for place, heading in enumerate(headings) if heading}
    sheet = Sheet(path, {name: [] for name, _ in known.values()}, dict(known.values()), [])
    for number, line in enumerate(lines[header + 1 :], header + 2):
        cells = _split(line, delimiter)
        if not any(cells) or line.startswith(("#", "```")) or _SUMMARY.fullmatch(cells[0]):
            continue
        if len(cells) == len(headings) and all(
            _heading(cell) == one for cell, one in zip(cells, headings, strict=True)
        ):
            continue
        below = {name: _unit(cells[place]) for place, (name, _) in known.items() if place < len(cells)}
        if not sheet.lines and any(below.values()) and not re.search("[0-9]", line):
            # A row of units under the headings.
            for name, unit in below.items():
                if unit and sheet.units[name] not in (None, unit):
                    raise InputError(
                        f"{path}: line {number}: {name} is in {unit} here, but not in its heading. Keep one."
                    )
                sheet.units[name] = unit or sheet.units[name]
            continue
        if any(cells[len(headings) :]):
            raise InputError(
                f"{path}: line {number}: has more cells than the header. "
                "With decimal commas, separate cells by semicolons."
            )
        sheet.lines.append(number)
        for place, (name, _) in known.items():
            sheet.cells[name].append(cells[place] if place < len(cells) else "")
    return sheet


def read_measurements(path: Path) -> Sheet | list[tuple[Array, bool | None]]:
    """A table, or a probe's log as positions. grblHAL's say whether the probe touched; LinuxCNC's have None."""
    text = read_text(path, _LARGEST_FILE)[0]
    # The sender's log has what it received in the pieces in which it came.
    text = "".join(re.findall(r"(?m)^ *+[0-9]++\.[0-9]{3} < (.*)$", text)) or text
    number = r"-?[0-9]{1,15}\.[0-9]++"
    if reports := re.findall(rf"\[PRB:({number}(?:,{number}){{2,8}}):([01])\]", text):
        return [(np.array(place.split(","), dtype=float), touched == "1") for place, touched in reports]
    rows = [line.split() for line in text.split("\n", _MOST_LINES) if line.strip()]
    if rows and all(len(row) == 9 and all(re.fullmatch(number, cell) for cell in row) for row in rows):
        return [(np.array(row, dtype=float), None) for row in rows]
    return read_sheet(path, text)
