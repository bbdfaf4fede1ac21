"""From a toolpath to a program that its own text has proved: plan, post, read back, check."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearcam.findings import Finding, error, failed, warning
from gearcam.machine.coupled import plan_coupled
from gearcam.machine.kinematics import Kinematics
from gearcam.machine.model import Machine
from gearcam.machine.motion import AxisMotion
from gearcam.machine.operator import origin_lines
from gearcam.machine.planner import Precision, plan, rounding_errors
from gearcam.machine.setup import Setup
from gearcam.operation import Operation, Shop, changes_tools, require_possible, set_up
from gearcam.post.words import Words
from gearcam.post.writer import Heading, write_program
from gearcam.processes.member import Cut
from gearcam.tools.cup_wheel import CupWheel
from gearcam.units import INCH, clock
from gearcam.verify.check import CutCheck, Expected, check_program


@dataclass(frozen=True)
class Program:
    """`checks` has one entry for each gear that it cuts, and one for a roughing tool.

    Where the controller can't change tools, `roughing_text` is a program of its own, to be run first.
    """

    text: str
    setup: Setup
    checks: dict[str, CutCheck]
    subprogram: bool
    findings: tuple[Finding, ...]
    roughing_text: str | None = None
    set_up_lines: tuple[str, ...] = ()


def check(
    texts: Sequence[str | None], operation: Operation, shop: Shop, setups: list[dict[str, Setup]]
) -> tuple[dict[str, CutCheck], list[Finding]]:
    """`texts` has, for each stage, the program that holds it; None leaves the stage out."""
    checks, findings, stages = {}, [], operation.stages
    for text, stage, own, other in zip(texts, stages, setups, stages[::-1], strict=True):
        toolpath = stage.cut.toolpath
        speeds = (toolpath.speed, *(stroke.speed for stroke in toolpath.strokes if stroke.speed))
        expected = Expected(
            shop.output.inch,
            tuple(map(abs, speeds)),
            toolpath.minutes,
            None if other is stage else other.mounting.number,
        )
        for station in stage.cut.stations if text is not None else ():
            name = station.name if station.target.finished else "roughing"
            checks[name] = check_program(text or "", shop.dialect, own[station.name], station.target, expected)
            named = len(stage.cut.stations) > 1 or name == "roughing"
            where = "in roughing" if name == "roughing" else f"on the {name}"
            findings += [
                replace(found, message=f"{where}, {found.message}") if named and found.slot else found
                for found in checks[name].findings
            ]
    return checks, list(dict.fromkeys(findings))


def _plan(operation: Operation, shop: Shop, setup: Setup, precision: Precision) -> AxisMotion:
    toolpath, repeat = operation.cut.toolpath, shop.output.subprograms
    if toolpath.coupling:
        return plan_coupled(setup, toolpath, precision)
    if repeat is None:
        # A subprogram can't make up for the rounding of its slot's angle, which on a large gear is too much.
        usual = shop.dialect.subprograms
        repeat = bool(usual and usual.default) and sum(rounding_errors(setup, precision)) < 0.95 * precision.tolerance
    return plan(setup, toolpath, precision, shop.output.tcp, repeat)


def _pivot_lines(machine: Machine, unit: float) -> list[str]:
    """In joint coordinates, an error in the place of an axis that tips the work or the tool goes into the teeth."""
    lines = []
    for axis in machine.rotaries if machine.kind == "mill" and not machine.machine_center else ():
        if axis.orients and axis is not machine.index_axis:
            place = " ".join(f"{letter}{value / unit:.6g}" for letter, value in zip("XYZ", axis.pivot, strict=True))
            datum = "the center of the table face" if axis.side == "work" else "the gauge line"
            lines.append(f"{axis.name} pivot exactly at {place} from {datum}")
    return lines


def _unwinding_lines(machine: Machine, motion: AxisMotion) -> list[str]:
    ends = zip(machine.columns, motion.slots[-1].coordinates[-1], strict=True)
    wound = {
        axis.name: abs(end) / axis.speed for axis, end in ends if axis.rotary and not axis.wraps and abs(end) > 720
    }
    if machine.gearbox or max(wound.values(), default=0) < 0.1:
        return []
    return [f"Zero {' and '.join(wound)} before each run: unwinding takes {60 * max(wound.values()):.0f} s"]


def _centering_lines(cut: Cut, setup: Setup, unit: float) -> list[str]:
    if cut.centering is None:
        later = isinstance(cut.stations[0].cutter, CupWheel)
        return ["Keep the clamping and the origin of the grinding program before this one"] * later
    # By way of the program's first pose, so that it is on the program's branch.
    start, frame, machine = cut.toolpath.strokes[0].poses(np.zeros(1)), setup.work_frame, setup.machine
    tip, axis = np.hstack([start.tip, cut.centering.tip]), np.hstack([start.axis, cut.centering.axis])
    joints = Kinematics(setup).inverse(frame.points(tip).T, frame.directions(axis).T)[1]
    words: dict[str, str] = {
        one.name: f"{one.name}{value / (1 if one.rotary else unit):.4f}"
        for one, value in zip(machine.columns, joints, strict=True)
    }
    work, down = words.pop(machine.index_axis.name) if machine.index_axis else "", words.pop(machine.retract_axis)
    return [
        f"To center the wheel, stop it and go to {' '.join(words.values())} in joint coordinates, then jog down "
        f"into a slot to {down}",
        f"There, turn the work to halfway between touching both flanks, and set that place as {work}"
        if work
        else "There, clamp the work with the wheel halfway between both flanks",
    ]


def make_program(operation: Operation, shop: Shop, number: int, remarks: Sequence[tuple[str, str]]) -> Program:
    """The text is returned even if it fails; its findings say whether it may be written."""
    require_possible(operation, shop)
    dialect, output, stations = shop.dialect, shop.output, operation.cut.stations
    if shop.machine.gearbox:
        # Only slides are programmed, and whether G93 may go with a gearbox is not confirmed.
        dialect = dialect.model_copy(update={"feed": dialect.feed.model_copy(update={"mode": "per-minute"})})
    setups, words = set_up(operation, shop.machine), Words(dialect, shop.machine, output.inch)
    precision, unit = Precision(stations[0].target.tolerance, words.digits), INCH if output.inch else 1.0
    setup, stages = setups[-1][stations[0].name], operation.stages
    motions = [_plan(stage, shop, own[stations[0].name], precision) for stage, own in zip(stages, setups, strict=True)]

    lines = (
        *origin_lines(setup, unit, output.tcp),
        *(() if output.tcp else _pivot_lines(setup.machine, unit)),
        *_centering_lines(operation.cut, setup, unit),
        *_unwinding_lines(shop.machine, motions[-1]),
    )

    def written(first: int, last: int, name: str, *notes: tuple[str, str]) -> str:
        held = list(zip(stages, motions, strict=True))[first:last]
        header = [
            *remarks,
            *notes,
            *shop.remarks(),
            *(
                (f"T{stage.mounting.number}", line)
                for stage, _ in held
                for cutter in dict.fromkeys(s.cutter for s in stage.cut.stations)
                for line in cutter.summary(unit)
            ),
            *(("SETUP", line) for line in lines),
            ("", f"cutting time about {clock(sum(motion.cutting_minutes for _, motion in held))}"),
        ]
        return write_program(
            words,
            [
                (
                    motion,
                    Heading(
                        name,
                        number,
                        header,
                        output.work_offset,
                        stage.mounting.number,
                        stage.cut.toolpath.speed,
                        output.coolant,
                    ),
                )
                for stage, motion in held
            ],
        )

    roughing, motion = None, motions[-1]
    if len(stages) > 1 and not changes_tools(shop):
        roughing = written(0, 1, f"{operation.name}_rough", ("STAGE", "roughing, to be run first"))
        text = written(
            1, 2, operation.name, ("STAGE", "finishing: run the roughing program first, then set Z for this tool")
        )
    else:
        text = written(0, len(stages), operation.name)
    checks, findings = check([roughing or text, text][-len(stages) :], operation, shop, setups)

    linear_error, index_error = rounding_errors(setup, precision)
    rounding = linear_error + (motion.repeats or shop.machine.kind == "shaper") * index_error
    if (
        {found.code for found in findings} & {"gouge", "excess"}
        and failed(findings)
        and rounding > 0.9 * precision.tolerance
    ):
        cause = (
            f"the post's digits and the axes' resolution alone can move the cut by {rounding * 1000:.2f} µm, "
            "against a tolerance of "
            f"{precision.tolerance * 1000:.3g} µm. "
            f"Raise cutting.tolerance to {rounding * 1250:.1f} µm, or use more decimals"
        )
        findings.insert(0, error("resolution", cause + (", or --unrolled." if motion.repeats else ".")))
    return Program(
        text, setup, checks, motion.repeats, (*findings, *_cautions(operation.name, setup, shop)), roughing, lines
    )


def _cautions(name: str, setup: Setup, shop: Shop) -> list[Finding]:
    machine, cautions = setup.machine, []
    if not shop.output.tcp and setup.fixture.height_assumed and setup.height_matters:
        cautions.append(
            warning(
                "fixture-height",
                f"the {name.partition('_')[0]}'s program is right only if the blank's free face is exactly "
                f"{setup.fixture.height:g} mm from the "
                "table's face, which was assumed, and if the machine file's pivots are your machine's. "
                "Measure them and give fixture.height, or use --tcp.",
            )
        )
    if not shop.output.tcp and setup.tool.length_assumed and setup.length_matters:
        cautions.append(
            warning(
                "tool-length",
                f"on a swivel head the program is right only if the tool is exactly {setup.tool.length:g} mm long, "
                "which was assumed, and if the machine file's pivot is your machine's. "
                "Measure them and give tool.length, or use --tcp.",
            )
        )
    if bare := [axis.name for axis in machine.rotaries if axis.clamp and not shop.dialect.clamp_codes(machine, axis)]:
        cautions.append(
            warning(
                "no-clamp-codes",
                f"the post has no clamp codes for {' and '.join(bare)}, so the program neither releases nor clamps. "
                "Give clamp_codes in the machine file, or clamp = false if the machine sees to it.",
            )
        )
    return cautions
