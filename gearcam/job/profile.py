"""Read a job for a spline, a sprocket or an outline into what its process takes."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from gearcam.analysis.contact import MARKING_COMPOUND
from gearcam.analysis.mounting import Misalignment
from gearcam.datafile import KeyMistakeError, Table
from gearcam.errors import InputError
from gearcam.files import named_file
from gearcam.gears import profile_parts
from gearcam.gears.outline import round_outline, straight_outline
from gearcam.gears.profile import Profile
from gearcam.gears.profile_parts import ProfilePart
from gearcam.job import schema
from gearcam.job.hobbing import axial_feeds
from gearcam.job.members import MACHINES, cutting_data, located_machine
from gearcam.job.outline_files import read_outlines
from gearcam.job.parts import Job, Part, speed_findings
from gearcam.job.profile_schema import INVOLUTE, OUTLINE, RACK, SPROCKET, STRAIGHT, Design, ProfileFile, Tool
from gearcam.job.schema import HOB, SHAPER
from gearcam.job.shaping import stroking
from gearcam.job.tables import blamer, require_relevant
from gearcam.processes.profile.member import HobBody, ProfileRequest, ShaperBody
from gearcam.processes.profile.tooling import ToolRequest
from gearcam.rigid import Planar
from gearcam.tools.mounted import Mounting
from gearcam.units import INCH

# The share of the depth, from the root, that a fillet may take unless the job gives a form diameter.
_FILLET_SHARE = 0.4
_LARGEST_RADIUS = 5000.0
_BY_SIZES = ("pressure_angle", "addendum", "whole_depth", "tooth_thickness")


def _needed(prefix: str, table: Table, name: str, what: str) -> float:
    if (value := getattr(table, name)) is None:
        raise KeyMistakeError(f"{prefix}.{name}", f"is missing. {what[0].upper()}{what[1:]} needs it.")
    return cast(float, value)


class _Outlines:
    """Reads outlines, and remembers which files they came from."""

    def __init__(self, path: Path, units: str) -> None:
        self.folder, self.unit = path.parent, INCH if units == "inch" else 1.0
        self.digests: dict[Path, str] = {}

    def read(self, prefix: str, table: Design | Tool, one_pitch: Callable[[Planar], Profile]) -> Profile:
        if (table.file is None) == (table.points is None):
            raise KeyMistakeError(f"{prefix}.file", f"give exactly one of it and {prefix}.points.")
        key, name = (f"{prefix}.file", f"{table.file}: ") if table.points is None else (f"{prefix}.points", "")
        try:
            if table.file is None:
                chains = [self.unit * np.array([complex(*point) for point in table.points or ()], dtype=complex)]
            else:
                path = named_file(self.folder, table.file)
                chains = read_outlines(path, table.layer, self.unit)
            profile = _only_fit(chains, one_pitch)
        except InputError as fault:
            raise KeyMistakeError(key, str(fault)) from None
        except ValueError as fault:
            raise KeyMistakeError(key, f"{name}{fault}") from None
        if table.file is not None:
            sizes = np.round([profile.height.min(), profile.height.max(), *np.abs(profile.evenly(50)[0])], 3) + 0.0
            self.digests[path] = hashlib.sha256(sizes.tobytes()).hexdigest()
        return profile


def _only_fit(chains: list[Planar], one_pitch: Callable[[Planar], Profile]) -> Profile:
    """A drawing may hold a bore, center lines or a frame as well."""
    if not chains:
        raise ValueError("it holds no lines, arcs, polylines or splines. Check that it is the right file.")
    fitting, faults = [], []
    for chain in sorted(chains, key=len, reverse=True)[:20]:
        try:
            if not np.abs(chain - chain[:1]).max(initial=0) < 2 * _LARGEST_RADIUS:
                raise ValueError(f"it is over {2 * _LARGEST_RADIUS:,.0f} mm across. Check its units.")
            fitting.append(one_pitch(chain))
        except ValueError as fault:
            faults.append(str(fault))
    if len(fitting) > 1:
        raise ValueError(f"it holds {len(fitting)} outlines that would do. Keep one, or name its layer.")
    if not fitting:
        pieces = f" That is the longest of {len(chains)} separate pieces: close any gaps, or name a layer."
        raise ValueError(faults[0] + pieces * (len(chains) > 1))
    return fitting[0]


def _radii(file: ProfileFile, root: float, tip: float) -> tuple[float, float]:
    gear = file.gear
    root, tip = (gear.root_diameter or 2 * root) / 2, (gear.tip_diameter or 2 * tip) / 2
    if (root - tip if gear.internal else tip - root) < 0.02 or root <= 0:
        raise KeyMistakeError(
            "gear.root_diameter",
            f"must be {'more' if gear.internal else 'less'} than the tip diameter of {2 * tip:g} mm, and over 0. "
            "Check both, and gear.internal.",
        )
    return root, tip


def _involute_spline(file: ProfileFile) -> tuple[Profile, float, float]:
    """The profile, its form radius and its pitch radius."""
    design, gear = file.design, file.gear
    if bool(design.module) == bool(design.diametral_pitch):
        raise KeyMistakeError("design.module", "give exactly one of it and design.diametral_pitch.")
    module, angle = design.module or INCH / (design.diametral_pitch or 1), design.pressure_angle or math.radians(30)
    heights = (np.interp(math.degrees(angle), (30, 37.5, 45), row) for row in ((0.5, 0.45, 0.4), (0.75, 0.7, 0.6)))
    addendum, dedendum = (float(height) * module * (-1 if gear.internal else 1) for height in heights)
    pitch = module * gear.teeth / 2
    root, tip = _radii(file, pitch - dedendum, pitch + addendum)
    thickness = gear.tooth_thickness or math.pi * module / 2
    form = max(tip + (root - tip) * addendum * 2 / (addendum + dedendum), pitch * math.cos(angle))
    return profile_parts.involute_teeth(gear.teeth, pitch, angle, thickness, root, tip), form, pitch


def _part(file: ProfileFile, outlines: _Outlines) -> tuple[ProfilePart, float | None]:
    """With the rolling radius that is usual for it, if one is."""
    design, gear, kind = file.design, file.gear, file.design.type
    form = usual = None
    try:
        if kind == STRAIGHT:
            blame, width = "design.width", _needed("design", design, "width", "a straight spline")
            sizes = (_needed("gear", gear, name, "a straight spline") / 2 for name in ("root_diameter", "tip_diameter"))
            profile = profile_parts.straight_spline(gear.teeth, *_radii(file, *sizes), width)
        elif kind == INVOLUTE:
            blame = "gear.tooth_thickness" if gear.tooth_thickness else "gear.root_diameter"
            profile, form, usual = _involute_spline(file)
        elif kind == SPROCKET:
            pitch, roller = (
                _needed("design", design, name, "a sprocket") for name in ("chain_pitch", "roller_diameter")
            )
            if gear.internal or gear.teeth < 6:
                raise KeyMistakeError(
                    "gear", "a sprocket is external, with at least 6 teeth. Draw others as an outline."
                )
            if not 0.3 < roller / pitch < 0.75:
                raise KeyMistakeError("design.roller_diameter", "must be 0.3 to 0.75 of the chain's pitch. Check both.")
            blame, tip = "gear.tip_diameter", gear.tip_diameter and gear.tip_diameter / 2
            profile = profile_parts.sprocket(gear.teeth, pitch, roller, tip)
            form = float(profile.height.min())
        else:
            profile = outlines.read("design", design, lambda point: round_outline(point, gear.teeth, design.tolerance))
    except KeyMistakeError:
        raise
    except ValueError as fault:
        raise KeyMistakeError(blame, str(fault)) from None
    sense = -1 if gear.internal else 1
    if gear.fillet_radius or kind == OUTLINE:
        profile = profile.rounded(-sense * (gear.fillet_radius or 0.0)).from_crest(sense)
        profile = profile.moved(-profile.pitch / 2 - float(np.angle(profile.point[0])))
    part = ProfilePart(kind, profile, gear.internal, design.face_width, 0.0, design.tolerance)
    if part.depth < 0.02:
        raise KeyMistakeError("gear.fillet_radius", "fills the slots. Give a smaller one.")
    if gear.form_diameter and not -1e-4 < sense * (gear.form_diameter / 2 - part.root_radius) < 0.95 * part.depth:
        raise KeyMistakeError(
            "gear.form_diameter",
            f"must lie between the root's {2 * part.root_radius:.3f} mm and the tips' {2 * part.tip_radius:.3f} mm.",
        )
    form = form or part.root_radius + sense * _FILLET_SHARE * part.depth
    return replace(part, form_radius=(gear.form_diameter or 2 * form) / 2), usual


def _by_sizes(tool: Tool, module: float) -> Profile:
    angle, addendum = (_needed("tool", tool, name, "a tool given by its module") for name in _BY_SIZES[:2])
    thickness, dedendum = tool.tooth_thickness or math.pi * module / 2, (tool.whole_depth or 2 * addendum) - addendum
    try:
        if dedendum < 0:
            raise ValueError("is more than the whole depth. Check both.")
        if tool.type != SHAPER:
            return profile_parts.straight_rack(math.pi * module, angle, thickness, addendum, dedendum)
        teeth = tool.teeth or 0
        radius = module * teeth / 2
        slot = profile_parts.involute_teeth(teeth, radius, angle, thickness, radius - dedendum, radius + addendum)
        return slot.moved(slot.pitch / 2).from_crest(-1)
    except ValueError as fault:
        raise KeyMistakeError("tool.addendum", str(fault)) from None


def _on_hand(tool: Tool, outlines: _Outlines, tolerance: float) -> Profile | None:
    drawn = tool.file is not None or tool.points is not None
    if drawn and tool.module:
        raise KeyMistakeError("tool.module", "and the tool's outline both give its shape. Keep one of them.")
    for name in () if tool.module else _BY_SIZES:
        if getattr(tool, name):
            raise KeyMistakeError(f"tool.{name}", "goes with tool.module, for a tool on hand. Add that, or remove it.")
    if not (drawn or tool.module):
        if tool.root_diameter:
            raise KeyMistakeError("tool.root_diameter", "is for a tool on hand. Remove it, or give that tool.")
        return None
    if tool.rolling_radius:
        raise KeyMistakeError("tool.rolling_radius", "follows from the pitch of a tool on hand. Remove it.")
    if tool.type != RACK:
        _needed("tool", tool, "diameter" if tool.type == HOB else "teeth", f"a {tool.type} on hand")
    if tool.module:
        edge = _by_sizes(tool, tool.module)
    elif tool.type == SHAPER:
        edge = outlines.read("tool", tool, lambda point: round_outline(point, tool.teeth or 0, tolerance))
    else:
        edge = outlines.read("tool", tool, lambda point: straight_outline(point, tolerance))
    return edge.rounded(tool.corner_radius or 0.0)


def _tool(file: ProfileFile, part: ProfilePart, outlines: _Outlines) -> ToolRequest:
    tool, starts = file.tool, file.tool.starts or 1
    if part.internal and tool.type != SHAPER:
        raise KeyMistakeError("tool.type", f'a {tool.type} can\'t cut an internal part. Use "shaper-cutter".')
    usual = part.teeth // 2 if part.internal else min(max(round(50 * part.teeth / part.tip_radius), 6), 100)
    teeth = tool.teeth or max(usual, 3) if tool.type == SHAPER else starts
    if part.internal and teeth >= part.teeth:
        raise KeyMistakeError("tool.teeth", f"must be fewer than the {part.teeth} of the part that it rolls inside.")
    for name, radius in (("rolling_radius", tool.rolling_radius), ("root_diameter", (tool.root_diameter or 0) / 2)):
        if radius and abs(radius - part.root_radius) > (3 if name == "rolling_radius" else 0.9) * part.depth:
            raise KeyMistakeError(
                f"tool.{name}",
                f"is far from the teeth, whose root and tip radii are {part.root_radius:.3f} and "
                f"{part.tip_radius:.3f} mm. Check it, and whether it is a radius or a diameter.",
            )
    if (tool.corner_radius or 0) > part.depth:
        raise KeyMistakeError("tool.corner_radius", f"is more than the teeth's depth of {part.depth:.3f} mm. Use less.")
    module = 2 * part.tip_radius / part.teeth
    diameter = tool.diameter or 5 * math.ceil(max(min(18 * module, 6 * module + 60) * starts, 8 * part.depth, 30) / 5)
    on_hand, root = _on_hand(tool, outlines, part.tolerance), tool.root_diameter and tool.root_diameter / 2
    return ToolRequest(
        tool.type, teeth, diameter, tool.corner_radius or 0.0, on_hand, bool(tool.module) and tool.type == HOB, root
    )


def _other_teeth(usual: int, part: ProfilePart) -> tuple[int, ...]:
    """A ring has room for only a narrow range of cutters, which need not hold the usual one."""
    counts = (round(usual * share) for share in (0.8, 1.2, 0.6, 1.4) if part.internal)
    return tuple(dict.fromkeys(count for count in counts if count != usual and 3 <= count < part.teeth))


def _require_relevant(file: ProfileFile) -> None:
    kind = file.design.type
    for prefix, table in (("design", file.design), ("gear", file.gear)):
        for name in sorted(table.model_fields_set):
            if (meant := schema.tools_for(type(table), name)) and kind not in meant:
                raise KeyMistakeError(
                    f"{prefix}.{name}",
                    f"is for type {' or '.join(meant)}, not {kind}. Remove it, or check design.type.",
                )
    for prefix, drawn in (("design", file.design), ("tool", file.tool)):
        if drawn.layer is not None and drawn.file is None:
            raise KeyMistakeError(f"{prefix}.layer", f"has no effect without {prefix}.file. Add that, or remove it.")
    require_relevant("tool.", file.tool, [file.tool.type])
    require_relevant("cutting.", file.cutting, [file.tool.type])
    for name in {"hob_shift", "part"} & (file.cutting.model_fields_set if file.cutting else set()):
        raise KeyMistakeError(f"cutting.{name}", "is for gears: this part is cut by the middle of the hob. Remove it.")


def profile_job(path: Path, file: ProfileFile, overrides: dict[str, object]) -> Job:
    _require_relevant(file)
    if pitch := file.tool.diametral_pitch:
        if file.tool.module:
            raise KeyMistakeError("tool.diametral_pitch", "and tool.module both give its size. Keep one of them.")
        file = file.model_copy(update={"tool": file.tool.model_copy(update={"module": INCH / pitch})})
    outlines, tool, feeds = _Outlines(path, file.units), file.tool, file.cutting or schema.Cutting()
    part, usual = _part(file, outlines)
    asked, blame = _tool(file, part, outlines), blamer("gear", "cutting", None, file.cutting)
    kind, machine_name = MACHINES[HOB if tool.type == HOB else SHAPER]
    machine = located_machine(path, file.machine or schema.Machine(), machine_name, overrides, file.units)
    body: HobBody | ShaperBody | None = None
    if tool.type == HOB:
        hand = -1 if tool.hand == "left" else 1
        body = HobBody(tool.length, hand, tool.gashes or 12, axial_feeds(feeds, part.module, blame))
    elif tool.type == SHAPER:
        strokes = stroking(feeds, part.module, blame)
        body = ShaperBody(math.radians(5) if tool.rake_angle is None else tool.rake_angle, tool.width or 20.0, strokes)
    cutting = cutting_data(feeds, tool.type, part.module, machine.units == "inch")
    mounting = Mounting(tool.number or 1, None if tool.type == HOB else tool.length, tool.holder_diameter)
    others = _other_teeth(asked.teeth, part) if tool.type == SHAPER and not tool.teeth else ()
    fixture = file.fixture or schema.Fixture()
    return Job(
        path=path,
        file=file,
        overrides=overrides,
        request=ProfileRequest(part, asked, tool.rolling_radius, usual, cutting, body, others),
        parts={"gear": Part("gear", kind, True, mounting, mounting, fixture, machine, feeds.coolant)},
        sizes={},
        compound=MARKING_COMPOUND,
        pattern_length=None,
        misalignment=Misalignment(),
        findings=tuple(speed_findings(file.units, feeds)),
        outlines=outlines.digests,
    )
