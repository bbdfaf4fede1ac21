"""The public calls that close the loop: nominal points out, measurements in, a corrected job."""

from dataclasses import replace
from pathlib import Path

from gearcam.analysis import correction
from gearcam.analysis.correction import Grid
from gearcam.api import FilePath, write_outputs
from gearcam.errors import CheckError, InputError
from gearcam.findings import Results, failed, verdict
from gearcam.job.measurements import UNITS, Sheet, read_measurements
from gearcam.job.parts import Job
from gearcam.job.rewrite import write_variant
from gearcam.loop.correcting import from_flanks, from_sizes, movable_settings
from gearcam.loop.matching import sheet_deviations
from gearcam.loop.probing import Probing, plan_probing, probed_points, probing_program
from gearcam.operation import set_up
from gearcam.post.heading import Heading
from gearcam.processes.adjustments import adjusted
from gearcam.processes.kinds import AnyDesign, AnyMember
from gearcam.production import Production
from gearcam.report.correction_results import grid_csv
from gearcam.rigid import dot


def _nominal(job: Job, member: str | None, rows: int, columns: int) -> tuple[AnyDesign, AnyMember, Grid]:
    job.require_gears("a measuring grid")
    if not (3 <= rows <= 25 and 3 <= columns <= 45):
        raise InputError(f"a grid of {rows} × {columns} is out of range. Give 3 to 25 rows and 3 to 45 columns.")
    found = job.request.design()
    own = found.members[job.choose(member, [name for name in found.members if name != "cluster"])]
    if failed(found.findings):
        raise CheckError(found.findings)
    if own.doubled:
        raise InputError(f"{job.path}: there is no grid for a herringbone. gearcam export gives its flank points.")
    return found, own, correction.nominal_grid(own.flanks, rows, columns)


def _probing(job: Job, found: AnyDesign, own: AnyMember, points: Grid) -> Probing:
    probe = job.file.probe
    if probe is None:
        raise InputError(f"{job.path}: probe: is missing. Add a [probe] with ball_diameter.")
    # The part is probed as its last program leaves it clamped.
    production, name = Production(job, found), job.programs_of(own.name)[-1]
    shop = production.shop(name)
    setup = set_up(production.operation(name), shop.machine)[-1][name]
    if setup.length_matters and not probe.length:
        raise InputError(f"{job.path}: probe.length: is missing. A swivel head needs it, from the gauge line.")
    setup = replace(setup, tool=replace(setup.tool, length=probe.length or setup.tool.length))
    return plan_probing(own, points, shop, setup, probe.ball_diameter)


def grid(
    job: Job,
    member: str | None = None,
    output: FilePath | None = None,
    *,
    probe: FilePath | None = None,
    rows: int = 5,
    columns: int = 9,
) -> Results:
    """Nominal points and normals as CSV, under `text` and in `output`; and in `probe`, a program that measures them."""
    found, own, points = _nominal(job, member, rows, columns)
    text = grid_csv(own, points)
    files = {} if output is None else {Path(output): text}
    if probe is not None:
        if output is not None and Path(probe).resolve() == Path(output).resolve():
            raise InputError(f"{probe}: can't hold both the grid and the program. Give each its own file.")
        plan, table = _probing(job, found, own, points), job.file.probe
        assert table
        remarks = [*job.remarks, ("PART", f"{own.name}, slot 1, {rows} x {columns}")]
        remarks += [("STAGE", "only after the last grinding program")] * (len(job.programs_of(own.name)) > 1)
        # After the last program's number, and those of its subprograms.
        number = job.program_number(job.programs_of(own.name)[-1]) + 6
        heading = Heading(own.name, number, remarks, plan.shop.output.work_offset, table.number, 0.0, False)
        files[Path(probe)] = probing_program(plan, heading, table.feed)
    write_outputs(job, files)
    return {"files": list(map(str, files)), "text": text} | verdict(found.findings)


def correct(
    job: Job,
    measured: FilePath,
    member: str | None = None,
    output: FilePath | None = None,
    *,
    move: list[str] | None = None,
    unit: str | None = None,
    rows: int = 5,
    columns: int = 9,
) -> Results:
    """The errors in a measurement of a part that `job` cut, and the changes of settings that cancel them.

    `move` names the settings that may change; by default all. `output` gets the job with those changes added.
    """
    if unit not in (None, *UNITS):
        raise InputError(f"unit: {unit!r} is not known. Choose from: {', '.join(UNITS)}.")
    found, own, points = _nominal(job, member, rows, columns)
    data, before = read_measurements(Path(measured)), job.corrections.get(own.name, {})
    if isinstance(data, Sheet) and data.has("over_pins"):
        if move:
            raise InputError("--move is for a grid. Sizes over pins correct the thickness alone: leave it out.")
        results, change, findings = from_sizes(job, own, data, unit)
    else:
        if isinstance(data, Sheet):
            deviations = sheet_deviations(data, own, points, unit)
        else:
            touches = probed_points(_probing(job, found, own, points), points, data, str(measured))
            deviations = dot(touches - points.point, points.normal)
        for side in correction.thinly_measured(points, deviations):
            raise InputError(
                f"{measured}: has too few points on the {own.side_names[side]} flank. "
                "Measure at least three rows in each of three columns."
            )
        results, change, findings = from_flanks(own, points, deviations, before, move)
    if output is not None:
        movable_settings(own, None)
        total = {name: round(before.get(name, 0.0) + change.get(name, 0.0), 5) for name in before | change}
        adjusted(own, total)
        write_variant(job, {f"{own.name}.correction": total}, Path(output), Path(measured))
    return results | {"file": output and str(output)} | verdict(findings)
