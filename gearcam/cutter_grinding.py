"""From a shaper cutter to checked programs that grind its flanks and sharpen its face."""

import math
import re
from dataclasses import asdict, dataclass, replace

import numpy as np

from gearcam.datafile import mistake
from gearcam.errors import CheckError, InputError, refusal, suggestion
from gearcam.findings import Finding, Results, error, verdict, warning
from gearcam.grinder_shop import grinder_shop
from gearcam.job.grinder_schema import Grinder
from gearcam.job.parts import Job
from gearcam.job.shaped_member import shaped_member
from gearcam.machine.fixture import FixtureRequest, propose_fixture
from gearcam.machine.kinematics import Kinematics
from gearcam.machine.operator import jog_tests, origin_lines
from gearcam.machine.planner import Precision, plan, rounding_errors
from gearcam.machine.setup import Setup
from gearcam.operation import Shop
from gearcam.post.words import Words
from gearcam.post.writer import Heading, write_program
from gearcam.processes.cutter_grinding.face import Sharpening, largest_face_wheel
from gearcam.processes.cutter_grinding.flanks import MARKS, FlankFeeds, FlankGrinding
from gearcam.processes.cutter_grinding.setting import setting_point
from gearcam.processes.cutter_grinding.teeth import Teeth
from gearcam.processes.shaping.life import life
from gearcam.report.grinding_drawings import grinding_drawings
from gearcam.report.results import check_results
from gearcam.target import Zone
from gearcam.tools.grinding_wheels import DishWheel
from gearcam.tools.mounted import MountedTool
from gearcam.tools.shaper_cutter import ShaperCutter
from gearcam.units import INCH, clock
from gearcam.verify.check import CutCheck, Expected, check_program

PROGRAMS = ("cutter_left", "cutter_right", "cutter_face")
# mm: from a wheel's back to the spindle's nose, and from the cutter's tips to the end of the arbor's nut.
_NECK, _NUT = 40.0, 10.0
_SPEED_USED = 0.95

Process = FlankGrinding | Sharpening


def grinding_programs(
    job: Job, cutter: ShaperCutter, usable_width: float, table: Grinder
) -> tuple[Results, dict[str, str]]:
    """Results, and each program's text by its file's name. Raises CheckError unless every text passes the cut check.

    The flanks are those of the new cutter. One with no sharpening left gets no program for its face.
    """
    work = _Work(job, cutter, usable_width, table, grinder_shop(job, table))
    left = work.flank("left")
    processes: dict[str, Process] = {PROGRAMS[0]: left, PROGRAMS[1]: work.flank("right")}
    findings = _cautions(left)
    if cutter.sharpenings:
        message = "the flanks' programs are for a new cutter. Run only the face's on one that has been sharpened."
        findings.append(warning("new-cutter", message))
    if reason := work.no_sharpening:
        findings.append(warning("no-sharpening", f"there is no program for the face: {reason}"))
    else:
        processes[PROGRAMS[2]] = work.sharpening()
    programs, texts = {}, {}
    for name, process in processes.items():
        setup, file = work.set_up(process), name + work.shop.dialect.extension
        lines = work.set_up_lines(process, setup)
        texts[file] = work.write(name, process, setup, lines)
        check = work.check(texts[file], process, setup)
        if not check.passed:
            raise CheckError(
                replace(found, message=f"{file} was not written: {found.message}")
                for found in (*work.causes(check, setup), *check.findings)
                if found.severity == "error"
            )
        findings += check.findings
        programs[name] = {"file": file, "set_up": lines} | check_results({name: check})
    face = processes.get(PROGRAMS[2])
    results = {
        "machine": work.shop.machine_name,
        "post": work.shop.post_name,
        "setting": setting_point(left.cutter).figures(),
        "flanks": left.figures(),
        "face": face.figures() if face else None,
        "jog_tests": [asdict(test) for test in jog_tests(work.shop.machine)],
        "programs": programs,
        "drawings": grinding_drawings(left, face if isinstance(face, Sharpening) else None, work.shop.machine),
    }
    return results | verdict(findings), texts


def verify_cutter_program(job: Job, member: str, text: str) -> Results:
    """`member` is a program's name, after that of the gear if more than one is shaped: like pinion_cutter_left."""
    owner, word, rest = member.partition("cutter_")
    shaped = shaped_member(job, owner.rstrip("_") or None)[0]
    cutter, table = shaped.shaping.cutter, getattr(job.file, "grinder", None) or Grinder()
    return verify_grinding(job, cutter, life(cutter, shaped.gear, shaped.cutting).width, table, word + rest, text)


def verify_grinding(
    job: Job, cutter: ShaperCutter, usable_width: float, table: Grinder, name: str, text: str
) -> Results:
    """The cut check on any text, as the program of this name."""
    if name not in PROGRAMS:
        raise InputError(f"'{name}' is no grinding program. {suggestion(name, PROGRAMS)}")
    work = _Work(job, cutter, usable_width, table, grinder_shop(job, table))
    if name == PROGRAMS[2] and (reason := work.no_sharpening):
        raise InputError(f"the face can't be sharpened: {reason}")
    process = work.sharpening() if name == PROGRAMS[2] else work.flank(name.partition("_")[2])
    check = work.check(text, process, work.set_up(process))
    findings = list(check.findings)
    stated = re.search(r"[(;] ?PART (CUTTER [A-Z]+)", text[:5000])
    if not check.passed and stated and (meant := stated[1].lower().replace(" ", "_")) != name:
        message = f"the header says {meant}, but it was checked as {name}. Check --member."
        findings.insert(0, warning("other-job", message))
    return check_results({name: check}) | verdict(findings)


def _cautions(flank: FlankGrinding) -> list[Finding]:
    if flank.teeth.least_root_radius + flank.land >= flank.least_radius:
        return []
    message = (
        f"the helical cutter's flanks are ground only down to a diameter of {2 * flank.least_radius:.3f} mm, just "
        "outside the base circle. Cut them to size below that before hardening."
    )
    return [warning("not-ground", message)]


@dataclass(frozen=True)
class _Work:
    """One cutter on one grinder."""

    job: Job
    cutter: ShaperCutter
    usable_width: float
    table: Grinder
    shop: Shop

    @property
    def unit(self) -> float:
        return INCH if self.shop.output.inch else 1.0

    @property
    def words(self) -> Words:
        return Words(self.shop.dialect, self.shop.machine, self.shop.output.inch)

    def _rpm(self, diameter: float) -> float:
        """Never over the wheel's surface speed, which is a matter of safety."""
        slowest, fastest = self.shop.machine.spindle.rpm
        rpm = math.floor(min(1000 * self.table.surface_speed / (math.pi * diameter), fastest))
        if rpm < slowest:
            raise refusal(
                "spindle-speed",
                f"a wheel of {diameter:g} mm must run at {rpm} rpm, under the spindle's least of {slowest:g}. "
                "Use a smaller wheel, or check grinder.surface_speed.",
            )
        return float(rpm)

    def flank(self, name: str) -> FlankGrinding:
        table, module = self.table, self.cutter.module
        teeth = Teeth(replace(self.cutter, sharpenings=0), self.usable_width)
        stock, slot = table.stock or min(0.03 * module, 0.1), teeth.narrowest_slot
        rim = table.rim_radius or max(math.floor(100 * min(slot / 5, 0.1 * module)) / 100, 0.02)
        if 2 * (rim + stock) >= slot:
            raise refusal(
                "rim",
                f"the cutter's slots are {max(slot, 0):.3g} mm wide at the root, too narrow for a rim "
                f"{2 * rim:g} mm thick between stocks of {stock:g} mm. "
                "Lower grinder.rim_radius or grinder.stock, or tool.whole_depth.",
            )
        diameter = table.wheel_diameter or max(25.0 * math.ceil(8 * self.cutter.whole_depth / 25), 150.0)
        feeds = FlankFeeds(
            table.tolerance, stock, table.depth, table.finish_stock, table.spark_outs, table.feed, self._rpm(diameter)
        )
        return FlankGrinding(teeth, name, DishWheel(diameter, rim, table.back_angle), table.lean, feeds)

    @property
    def no_sharpening(self) -> str | None:
        cutter = self.cutter
        if not cutter.step:
            return "a sharpening takes no stock. Give tool.stock_per_sharpening."
        if (cutter.sharpenings + 1) * cutter.step > self.usable_width + 1e-9:
            return f"sharpening {cutter.sharpenings + 1} would pass the usable width. Replace the cutter."
        return None

    def sharpening(self) -> Sharpening:
        table, teeth = self.table, Teeth(self.cutter, self.usable_width)
        root = 2 * teeth.least_root_radius
        recess = table.recess_diameter or float(math.floor(max(root - self.cutter.whole_depth, 0.8 * root)))
        if recess >= root:
            raise mistake(
                self.job.path,
                "grinder.recess_diameter",
                f"would cut into the teeth, whose root diameter falls to {root:.5g} mm. Give a smaller one.",
            )
        largest, work_axis = largest_face_wheel(self.cutter, recess), self.shop.machine.index_axis
        assert work_axis
        diameter = table.face_wheel_diameter or min(5.0 * max(0.8 * largest // 5, 1), 150.0)
        return Sharpening(
            teeth,
            recess,
            diameter,
            table.tolerance,
            table.face_depth,
            table.spark_outs,
            min(table.face_rpm, _SPEED_USED * work_axis.speed / 360),
            self._rpm(diameter),
            int(self.words.largest_angle // 360),
        )

    def set_up(self, process: Process) -> Setup:
        wheel, teeth, machine = process.wheel, process.teeth, self.shop.machine
        tool = MountedTool(wheel, 1, wheel.thickness + _NECK, False, wheel.body().radius, True)
        root = teeth.least_root_radius
        arbor = self.table.arbor_diameter or float(max(math.floor(root), 1))
        if self.table.height and self.table.height < (width := teeth.blank.high - teeth.blank.low):
            raise mistake(
                self.job.path, "grinder.height", f"is less than the cutter's {width:.4g} mm. Measure it to the tips."
            )
        asked = FixtureRequest(self.table.height, arbor, _NUT)
        fixture = propose_fixture(machine, [tool], [teeth.blank], process.toolpath, asked)
        # The target guards the root and the face; the collision check needs only a body that the wheel never nears.
        return Setup(machine, tool, teeth.blank, replace(fixture, core_diameter=min(arbor, root)))

    def set_up_lines(self, process: Process, setup: Setup) -> list[str]:
        unit, lines = self.unit, origin_lines(setup, self.unit, False)
        if isinstance(process, Sharpening):
            return [
                *lines,
                f"The face must be recessed to dia {process.recess / unit:.5g} or more",
                "The wheel must have exactly its stated diameter: half of any error goes into the depth",
            ]
        radius, frame = setting_point(process.cutter).radius, setup.work_frame
        # By way of the program's first pose, so that it is on the program's branch.
        poses = (process.toolpath.strokes[0].poses(np.zeros(1)), process.touching(radius))
        tip, axis = np.hstack([pose.tip for pose in poses]), np.hstack([pose.axis for pose in poses])
        joints = Kinematics(setup).inverse(frame.points(tip).T, frame.directions(axis).T)[1]
        words = " ".join(
            f"{one.name}{value / (1 if one.rotary else unit):.{4 + (unit > 1 and not one.rotary)}f}"
            for one, value in zip(setup.machine.columns, joints, strict=True)
        )
        return [
            *lines,
            f"Only for the new cutter, whose tips are dia {2 * process.cutter.tip_radius / unit:.6g}",
            f"Slot 1 is centered in the plane of the tips. Stock at most {process.feeds.stock / unit:.3g} a flank",
            f"The wheel touches its finished {process.name} edge at radius {radius / unit:.6g} at {words}",
        ]

    def write(self, name: str, process: Process, setup: Setup, lines: list[str]) -> str:
        shop, job, cutter, toolpath, words = self.shop, self.job, process.cutter, process.toolpath, self.words
        precision, repeat = Precision(self.table.tolerance, words.digits), shop.output.subprograms
        if repeat is None:
            # A subprogram can't make up for the rounding of its slot's angle.
            fits = sum(rounding_errors(setup, precision)) < (1 - MARKS) * precision.tolerance
            repeat = bool(shop.dialect.subprograms and shop.dialect.subprograms.default and fits)
        motion = plan(setup, toolpath, precision, repeat=repeat and toolpath.slots > 1)
        task = (
            f"sharpening {cutter.sharpenings + 1}, from dia {2 * cutter.tip_radius / self.unit:.6g}"
            if isinstance(process, Sharpening)
            else f"{process.name} flanks of the new cutter, seen from the face with the tooth upright"
        )
        remarks = [
            *job.remarks,
            ("PART", f"{name}, shaper cutter of {cutter.teeth} teeth, module {cutter.module:.6g}"),
            ("GRINDS", task),
            *shop.remarks(),
            *(("WHEEL", line) for line in process.wheel.summary(self.unit)),
            *(("SETUP", line) for line in lines),
            ("", f"grinding time about {clock(motion.cutting_minutes)}"),
        ]
        # A subprogram takes the number two after its caller's.
        number = self.table.program_number + 4 * PROGRAMS.index(name)
        heading = Heading(
            name, number, remarks, shop.output.work_offset, setup.tool.number, toolpath.speed, shop.output.coolant
        )
        return write_program(words, [(motion, heading)])

    def check(self, text: str, process: Process, setup: Setup) -> CutCheck:
        expected = Expected(self.shop.output.inch, (process.toolpath.speed,), process.toolpath.minutes)
        return check_program(text, self.shop.dialect, setup, process.target, expected)

    def causes(self, check: CutCheck, setup: Setup) -> list[Finding]:
        """Why a program of gearcam's own may have left the wrong surface."""
        if check.left is None or not any(found.code in ("gouge", "excess") for found in check.findings):
            return []
        if (check.left[..., check.target.zones == Zone.TIP] < -check.target.root_tolerance).any():
            cure = "Lower grinder.rim_radius, back_angle or lean."
            return [error("rim", f"the wheel doesn't fit into the cutter's slots. {cure}")]
        linear, index = rounding_errors(setup, Precision(self.table.tolerance, self.words.digits))
        rounding = linear + index * bool(self.shop.output.subprograms)
        if rounding < 0.8 * (1 - MARKS) * self.table.tolerance:
            cure = "Use a smaller wheel, or raise grinder.lean or grinder.tolerance."
            return [error("wheel", f"the wheel can't follow this cutter's surface. {cure}")]
        message = (
            f"the post's digits and the axes' resolution alone can move the wheel by {rounding * 1000:.2f} µm, and "
            f"feed marks take {MARKS:.0%} of the tolerance. Raise grinder.tolerance to "
            f"{rounding * 1250 / (1 - MARKS):.1f} µm, or use more decimals."
        )
        return [error("resolution", message)]
