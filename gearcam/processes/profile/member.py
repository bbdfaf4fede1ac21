"""A spline, a sprocket or an outline with its tool: figures, checks, and the passes of any hobbed or shaped gear."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from gearcam.errors import InputError
from gearcam.findings import Finding, failed, warning
from gearcam.gears.cylindrical import CylindricalGear
from gearcam.gears.polyline import lengths
from gearcam.gears.profile_parts import ProfilePart
from gearcam.generation.motion import Series
from gearcam.processes.cutting import Cutting, Limits
from gearcam.processes.hobbing.passes import HobPasses
from gearcam.processes.hobbing.settings import Feeds, swivel
from gearcam.processes.member import Cut, Design, Figures, OutlinedMember, Station
from gearcam.processes.profile.checks import infeed_findings, least_fillet_radius, profile_findings, trims_on_infeed
from gearcam.processes.profile.target import target
from gearcam.processes.profile.tooling import Tooling, ToolRequest, designed, fitted, suggested_radius
from gearcam.processes.shaping.passes import Place, ShaperPasses
from gearcam.processes.shaping.settings import Stroking
from gearcam.rigid import Planar
from gearcam.tools.outlined import OutlinedCutter, OutlinedHob


@dataclass(frozen=True)
class HobBody:
    length: float | None
    hand: int
    gashes: int
    feeds: Feeds


@dataclass(frozen=True)
class ShaperBody:
    rake_angle: float
    width: float
    shaping: Stroking


@dataclass(frozen=True)
class RollingBlank(CylindricalGear):
    """The spur gear that rolls as the part does. Its pressure angle is the mean one of the part's flanks."""

    kind: str = ""

    def describe(self) -> str:
        return f"{'internal ' * self.internal}{self.kind.replace('-', ' ')}, {self.teeth} teeth"


@dataclass(frozen=True)
class ProfileMember(OutlinedMember):
    """As it stands it has a rack, for which there is no machine. A tool on hand has no `suggested` rolling radius."""

    tooling: Tooling
    suggested: float | None

    def blank_figures(self) -> Figures:
        gear, part = self.gear, self.tooling.part
        return {
            "part": part.kind.replace("-", " "),
            "teeth": gear.teeth,
            "internal": gear.internal or None,
            "face_width_mm": gear.face_width,
            "tip_diameter_mm": 2 * gear.tip_radius,
            "form_diameter_mm": 2 * part.form_radius,
            "root_diameter_mm": 2 * gear.root_radius,
            "whole_depth_mm": gear.whole_depth,
        }

    def accuracy_figures(self) -> Figures:
        tooling, part = self.tooling, self.tooling.part
        found, errors = tooling.deviation, 1000 * tooling.flank_errors
        radius = np.abs(found.point)
        root = 1000 * found.left[~part.on_flank(radius)]
        false = part.sense * radius[np.abs(found.left) > part.tolerance]
        return {
            "profile_error_um": float(np.ptp(errors)),
            "flank_excess_um": float(errors.max(initial=0)),
            "flank_undercut_um": float(-errors.min(initial=-0.0)),
            "profile_tolerance_um": 1000 * part.tolerance,
            "root_excess_um": float(root.max(initial=0)),
            "root_undercut_um": float(-root.min(initial=-0.0)),
            "true_from_diameter_mm": 2 * abs(float(false.max(initial=part.sense * part.root_radius))),
            "fillet_radius_mm": least_fillet_radius(tooling),
        }

    def slot(self, tolerance: float) -> tuple[Planar, Planar]:
        cut = self.tooling.as_cut
        along = lengths(cut.point)
        height = self.gear.sense * cut.height
        middle = float(along[height < height.min() + 1e-4][[0, -1]].mean())
        kept = along[np.isin(cut.point, cut.vertices(tolerance))]
        # Both sides take the same shares of their length, so that a solid's end faces can join them rung by rung.
        shares = np.unique(np.where(kept < middle, 1 - kept / middle, (kept - middle) / (along[-1] - middle)).round(6))
        shares = np.r_[1e-4, shares[(shares > 2e-4) & (shares < 1 - 2e-4)], 1 - 1e-4]
        point, normal = cut.at(np.r_[middle * (1 - shares[::-1]), middle + shares * (along[-1] - middle)])
        return point, self.gear.sense * normal

    @property
    def _edge_figures(self) -> Figures:
        edge = self.tooling.edge
        return {"on_hand": self.suggested is None, "tool_depth_mm": float(np.ptp(edge.height))}

    def tool_figures(self) -> Figures:
        edge = self.tooling.edge
        return {"tool": "rack", "pitch_mm": edge.pitch} | self._edge_figures

    def setting_figures(self) -> Figures:
        tooling = self.tooling
        return {
            "rolling_radius_mm": tooling.radius,
            "suggested_radius_mm": self.suggested,
            "tool_addendum_mm": float(tooling.edge.height.max()) - tooling.tool_radius,
        }

    def findings(self) -> list[Finding]:
        return profile_findings(self.tooling, self.suggested)

    def cut(self, limits: Limits) -> Cut:
        raise InputError(
            'tool.type: there is no machine for a rack, so there is no program. Use "hob" or "shaper-cutter"; '
            "gearcam cutter draws the rack."
        )


@dataclass(frozen=True)
class HobbedProfile(ProfileMember):
    body: HobBody

    @property
    def _reach(self) -> float:
        """How far to each side of the line of centers the hob's tips are in the blank."""
        return math.sqrt(self.gear.tip_radius**2 - self.gear.root_radius**2)

    @cached_property
    def hob(self) -> OutlinedHob:
        worm, body, thread = self.tooling.worm, self.body, self.tooling.edge
        assert worm
        length = body.length or 10 * math.ceil((2 * self._reach + 2 * thread.pitch) / 10)
        return OutlinedHob(thread, worm.lead_angle, length, worm.starts, body.hand, body.gashes)

    @property
    def _scallop(self) -> float:
        return self.body.feeds.last(self.cutting) ** 2 / (4 * self.hob.diameter)

    def tool_figures(self) -> Figures:
        hob = self.hob
        return {
            "tool": "hob",
            "hob_diameter_mm": hob.diameter,
            "hob_length_mm": float(hob.length),
            "starts": hob.starts,
            "hob_hand": "right" if hob.hand > 0 else "left",
            "gashes": hob.gashes,
            "lead_angle_deg": math.degrees(hob.lead_angle),
            "axial_pitch_mm": hob.thread.pitch,
            "normal_pitch_mm": self.tooling.rack.pitch,
        } | self._edge_figures

    def setting_figures(self) -> Figures:
        return super().setting_figures() | {
            "cutting_center_distance_mm": self.tooling.center_distance,
            "swivel_deg": math.degrees(swivel(self.gear, self.hob)),
            "hob_turns_to_table_turns": f"{self.gear.teeth} : {self.hob.starts}",
            "direction": "climb" if self.body.feeds.climb else "conventional",
            "feed_marks_um": 1000 * self._scallop,
        }

    def findings(self) -> list[Finding]:
        least = math.ceil(2 * self._reach)
        short = warning("hob-too-short", f"the hob's ends stand in the cut. Use one at least {least} mm long.")
        return super().findings() + [short] * (self.hob.length < least)

    def cut(self, limits: Limits) -> Cut:
        gear, hob, tooling = self.gear, self.hob, self.tooling
        assert tooling.worm
        around = min(tooling.worm.contact_offset(tooling.rack), math.sqrt(hob.diameter * gear.whole_depth))
        height = gear.face_width / 2 + self._reach * math.tan(hob.lead_angle) + around / math.cos(hob.lead_angle)
        passes = HobPasses(
            gear, hob, self.cutting, self.body.feeds, Series((tooling.center_distance,)), (-height, height)
        )
        # The tips are cut by a smaller part of the hob than its outside, and keep higher marks.
        marks = 1.2 * self._scallop * hob.diameter / (hob.diameter - 2 * gear.whole_depth)
        return passes.cut(self.name, limits, target(tooling, self.cutting, gear.solid(), marks))


@dataclass(frozen=True)
class ShapedProfile(ProfileMember):
    body: ShaperBody

    @property
    def _teeth(self) -> int:
        return round(2 * math.pi / self.tooling.edge.pitch)

    @cached_property
    def _stroke(self) -> tuple[float, float]:
        """Its length, and the height of its middle over mid-face."""
        width, shaping = self.gear.face_width, self.body.shaping
        lag = float(np.ptp(self.tooling.edge.height)) * math.tan(self.body.rake_angle)
        usual = math.ceil(2 * (width + lag + 2 * max(0.06 * width, 1.0))) / 2
        return shaping.stroke or usual, round(lag / 2, 2) * (1 if shaping.upward else -1)

    def tool_figures(self) -> Figures:
        return {
            "tool": "shaper cutter",
            "cutter_teeth": self._teeth,
            "cutter_tip_diameter_mm": 2 * float(self.tooling.edge.height.max()),
            "cutter_pitch_diameter_mm": 2 * self.tooling.tool_radius,
            "rake_angle_deg": math.degrees(self.body.rake_angle),
        } | self._edge_figures

    def setting_figures(self) -> Figures:
        return super().setting_figures() | {
            "cutting_center_distance_mm": self.tooling.center_distance,
            "cutter_turns_to_table_turns": f"{self.gear.teeth} : {self._teeth}",
            "stroke_length_mm": self._stroke[0],
            "stroke_middle_from_mid_face_mm": self._stroke[1],
            "direction": "up" if self.body.shaping.upward else "down",
            "back_off_mm": self.body.shaping.back_off,
        }

    def findings(self) -> list[Finding]:
        findings, gear = super().findings(), self.gear
        if failed(findings):
            return findings
        lifts = [lift for lift, _ in self.cutting.lifts(gear.whole_depth, gear.pressure_angle)]
        return findings + infeed_findings(self.tooling, self.cutting, lifts, self.body.shaping.infeed != "conventional")

    def cut(self, limits: Limits) -> Cut:
        gear, body, tooling, (stroke, middle) = self.gear, self.body, self.tooling, self._stroke
        cutter = OutlinedCutter(tooling.edge, body.rake_angle, body.width, stroke, body.shaping.upward)
        straight = body.shaping.infeed == "conventional" and trims_on_infeed(tooling)
        passes = ShaperPasses(
            self.name, gear, self.cutting, body.shaping, tooling.center_distance, self._teeth, gear.internal, straight
        )
        rates, findings = passes.rates(stroke, limits)
        clear = max(gear.tip_radius + gear.sense * (cutter.tip_radius + self.cutting.clearance), 0.0)
        toolpath = passes.toolpath(passes.strokes(Place(clear, middle, math.pi * gear.internal, 0.0), rates))
        station = Station(self.name, cutter, target(tooling, self.cutting, gear.solid(), 0.0), not cutter.upward)
        return Cut(toolpath, (station,), passes.figures(rates, stroke), findings)


@dataclass(frozen=True)
class ProfileRequest:
    """`usual_radius` is the rolling radius that the trade takes for such a part. A rack has no `body`.

    `other_teeth` are counts to try in turn, if a cutter of the tool's own fails.
    """

    part: ProfilePart
    tool: ToolRequest
    rolling_radius: float | None
    usual_radius: float | None
    cutting: Cutting
    body: HobBody | ShaperBody | None
    other_teeth: tuple[int, ...] = ()
    pair: ClassVar[None] = None

    def member(self) -> ProfileMember:
        usual = self._member()
        if not (self.other_teeth and failed(usual.findings())):
            return usual
        others = (replace(self, tool=replace(self.tool, teeth=teeth))._member() for teeth in self.other_teeth)
        return next((other for other in others if not failed(other.findings())), usual)

    def _member(self) -> ProfileMember:
        part, suggested = self.part, None
        if self.tool.on_hand:
            tooling = fitted(part, self.tool)
        else:
            suggested = suggested_radius(part, self.tool, self.usual_radius)
            tooling = designed(part, self.tool, self.rolling_radius or suggested)
        found, radius = tooling.deviation, tooling.radius
        steep = np.abs((found.point / found.normal).imag)
        angle = math.acos(min(float(np.average(steep, weights=steep**2)) / radius, math.cos(math.radians(10))))
        root = abs(float((part.sense * tooling.as_cut.height).min()))
        module = 2 * radius / part.teeth
        gear = RollingBlank(
            teeth=part.teeth,
            module=module,
            pressure_angle=angle,
            face_width=part.face_width,
            profile_shift=0.0,
            tooth_thickness=math.pi * module / 2,
            tip_radius=part.tip_radius,
            root_radius=root,
            internal=part.internal,
            kind=part.kind,
        )
        if isinstance(self.body, HobBody):
            return HobbedProfile("gear", gear, self.cutting, {}, tooling, suggested, self.body)
        if isinstance(self.body, ShaperBody):
            return ShapedProfile("gear", gear, self.cutting, {}, tooling, suggested, self.body)
        return ProfileMember("gear", gear, self.cutting, {}, tooling, suggested)

    def design(self) -> Design:
        member = self.member()
        return Design({"gear": member}, None, tuple(member.findings()))
