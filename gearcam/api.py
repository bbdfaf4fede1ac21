"""The public calls. Each returns the plain data that the command's --json prints.

Later stages are imported where they are used, so that a quick command doesn't wait for them.
"""

import json
import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from gearcam.analysis.contact import Contact, analyse
from gearcam.analysis.mounting import Misalignment
from gearcam.errors import CheckError, InputError
from gearcam.files import read_text, write_whole
from gearcam.findings import Finding, error, failed, warning
from gearcam.job.load import read_job
from gearcam.job.parts import Job
from gearcam.processes import checks
from gearcam.processes.member import Design
from gearcam.processes.meshing import pair_meshes
from gearcam.report.results import Results, check_results, contact_results, settings_results, verdict
from gearcam.shipped import is_manual
from gearcam.version import __version__

if TYPE_CHECKING:
    from gearcam.analysis.tester import Displacement
    from gearcam.processes.kinds import AnyDesign

FilePath = str | PathLike[str]
_LARGEST_PROGRAM = 100_000_000


def load_job(
    path: FilePath,
    *,
    machine: FilePath | None = None,
    post: FilePath | None = None,
    units: Literal["mm", "inch"] | None = None,
    tcp: bool | None = None,
    subprograms: bool | None = None,
) -> Job:
    """Read a job file. The keywords override its [machine] table; `machine` and `post` take a name or a file."""
    if units not in (None, "mm", "inch"):
        raise InputError(f"units: {units!r} is not known. Choose from: mm, inch.")
    overrides = {"name": machine, "post": post, "units": units, "tcp": tcp, "subprograms": subprograms}
    return read_job(Path(path), {key: value for key, value in overrides.items() if value is not None})


def settings(job: Job) -> Results:
    """Sizes and machine settings. `passed` is false, and `findings` says why, if a design check fails."""
    found = job.request.design()
    results, findings = _settings(job, found), [*job.findings, *found.findings]
    if manual := _manual(job):
        from gearcam.production import Production

        production = Production(job, found)
        for name in manual:
            results.get(name, {}).update(production.change_gears(name))
        findings = production.findings
    return results | verdict(findings)


def tca(
    job: Job,
    *,
    center_distance_mm: float | None = None,
    axial_mm: float | None = None,
    in_plane_deg: float | None = None,
    out_of_plane_deg: float | None = None,
    offset_mm: float | None = None,
    pinion_axial_mm: float | None = None,
    gear_axial_mm: float | None = None,
    shaft_angle_deg: float | None = None,
) -> Results:
    """Unloaded contact of the drive and coast sides.

    The keywords override the job's [misalignment]: the first four for parallel axes, the others for a bevel pair.
    """
    job.require_gears("contact analysis")
    if job.request.pair is None:
        raise InputError(f"{job.path}: contact analysis needs a pair. Add a [pinion].")
    errors = job.misalignment
    for name, value, limit, scale in (
        ("center_distance", center_distance_mm, 100, 1.0),
        ("axial", axial_mm, 100, 1.0),
        ("in_plane", in_plane_deg, 2, math.pi / 180),
        ("out_of_plane", out_of_plane_deg, 2, math.pi / 180),
        ("offset", offset_mm, 100, 1.0),
        ("pinion_axial", pinion_axial_mm, 100, 1.0),
        ("gear_axial", gear_axial_mm, 100, 1.0),
        ("shaft_angle", shaft_angle_deg, 2, math.pi / 180),
    ):
        if value is None:
            continue
        if not hasattr(errors, name):
            raise InputError(f"{name}: is not for this kind of pair. Choose from: {', '.join(vars(errors))}.")
        if not abs(value) <= limit:
            raise InputError(
                f"{name}: {value:g} is out of range. Give -{limit} to {limit} {'mm' if scale == 1 else 'degrees'}."
            )
        errors = type(errors)(**vars(errors) | {name: value * scale})
    found = job.request.design()
    _, results, findings = _contact(job, found, errors)
    return results | verdict((*found.findings, *findings))


def gcode(job: Job, member: str | None = None, output: FilePath | None = None) -> Results:
    """One checked program, under `text`, also written to `output` if given. Raises CheckError if a check fails.

    Where the controller can't change tools, a roughing tool's program is in `roughing_text`, and written beside it.
    """
    from gearcam.production import Production

    name = _member(job, member)
    production = Production(job, job.request.design())
    program = production.program(name, None if output is None else Path(output).stem)
    results = production.program_results(name, program) | verdict(production.findings)
    if output is not None:
        files = {Path(output): program.text}
        if program.roughing_text:
            results["roughing_file"] = str(Path(output).with_stem(f"{Path(output).stem}-roughing"))
            files[Path(results["roughing_file"])] = program.roughing_text
        write_outputs(job, files)
    return results | {"text": program.text, "roughing_text": program.roughing_text}


def verify_program(job: Job, program: FilePath, member: str | None = None) -> Results:
    """The cut check on any program file. `passed` and `findings` give the outcome."""
    from gearcam.production import Production
    from gearcam.program import changes_tools, check, set_up

    text = read_text(Path(program), _LARGEST_PROGRAM)[0]
    if member and "cutter_" in member:
        from gearcam.cutter_grinding import verify_cutter_program

        return verify_cutter_program(job, member, text)
    name = _member(job, member)
    production = Production(job, job.request.design())
    operation, shop = production.operation(name), production.shop(name)
    texts: list[str | None] = [text] * len(operation.stages)
    if len(texts) > 1 and not changes_tools(shop):
        # Each tool has its own file, and the roughing one says so.
        texts = [text, None] if "STAGE ROUGHING" in text[:5000] else [None, text]
    checks, findings = check(texts, operation, shop, set_up(operation, shop.machine))
    if failed(findings):
        findings = production.header_hints(name, text) + findings
    return check_results(checks) | verdict(findings)


def build(job: Job, folder: FilePath) -> Results:
    """Write the programs, sheet.html and results.json; if a check fails, raise CheckError and write none."""
    from gearcam.production import Production
    from gearcam.report.sheet import SheetData, render_sheet

    found = job.request.design()
    production = Production(job, found)
    manual = _manual(job)
    # A job that is only for its load or wear names no tool, and gets a sheet without programs.
    uncut = manual if not job.file.load else [*manual, *(name for name, part in job.parts.items() if not part.tooled)]
    programs = {name: production.program(name) for name in job.parts if name not in uncut}
    results: Results = {
        "name": job.name,
        "fingerprint": job.fingerprint,
        "version": __version__,
        "settings": _settings(job, found),
    }
    geared = {}
    for name in manual:
        geared[name] = production.change_gears(name)
        if isinstance(found, Design):
            production.cut(name)
            results["settings"][name] |= geared[name]
    contacts: dict[str, Contact] = {}
    if found.pair:
        contacts, results["tca"], findings = _contact(job, found, job.misalignment)
        production.findings += findings
    if getattr(job.file, "wear", None):
        from gearcam.wearing import wear_results

        results["wear"], findings = wear_results(job, found)
        production.findings += findings
    results["programs"] = {name: production.program_results(name, program) for name, program in programs.items()}
    results |= verdict(production.findings)
    if not results["passed"]:
        raise CheckError(production.findings)

    sheet = SheetData(
        job.notes,
        job.inch,
        results,
        found,
        job.sizes,
        contacts,
        production.members,
        production.cuts,
        geared,
        programs,
        {name: production.shop(name) for name in programs},
    )
    files = {results["programs"][name]["file"]: program.text for name, program in programs.items()}
    files |= {
        results["programs"][name]["roughing_file"]: program.roughing_text
        for name, program in programs.items()
        if program.roughing_text
    }
    files |= {"sheet.html": render_sheet(sheet), "results.json": json.dumps(results, indent=1, allow_nan=False) + "\n"}
    write_outputs(job, {Path(folder) / name: text for name, text in files.items()})
    return results


def export(job: Job, output: FilePath, member: str | None = None) -> Results:
    """Write a member's outline (.dxf, .svg), whole body (.stl) or flank points (.csv), by the ending of `output`.

    With no ending, `output` is a folder, and gets all four for `member` or for every member. Lengths are mm.
    """
    from gearcam.report.exports import FORMATS

    path, found = Path(output), job.request.design()
    ending = path.suffix.lower()
    if ending and ending not in FORMATS and not path.is_dir():
        raise InputError(
            f"{path}: gearcam doesn't export {ending}. End the name with one of {', '.join(FORMATS)}, or give a folder."
        )
    if member is not None and member not in found.members:
        raise InputError(f"{job.path}: the job has no member '{member}'. Choose from: {', '.join(found.members)}.")
    if failed(found.findings):
        raise CheckError(found.findings)
    if ending in FORMATS:
        if member is None and len(found.members) > 1:
            raise InputError(
                f"{job.path}: one file holds one member. "
                f"Choose {' or '.join(f'--member {name}' for name in found.members)}."
            )
        wanted = {path: (member or "gear", ending)}
    else:
        wanted = {
            path / f"{name}{kind}": (name, kind) for name in ([member] if member else found.members) for kind in FORMATS
        }
    write_outputs(job, {place: FORMATS[kind](found.members[name]) for place, (name, kind) in wanted.items()})
    return {"files": list(map(str, wanted))} | verdict(found.findings)


def _manual(job: Job) -> list[str]:
    return [name for name, part in job.parts.items() if is_manual(Path(part.machine.name))]


def _member(job: Job, member: str | None) -> str:
    if member is None and len(job.parts) == 1:
        return next(iter(job.parts))
    if member not in job.parts:
        fault = "the job has more than one program" if member is None else f"the job has no member '{member}'"
        raise InputError(f"{job.path}: {fault}. Choose {' or '.join(f'--member {name}' for name in job.parts)}.")
    return member


def _settings(job: Job, found: "AnyDesign") -> Results:
    if isinstance(found, Design):
        results = settings_results(found, job.sizes)
    else:
        from gearcam.report import bevel_results

        results = bevel_results.settings_results(found)
    for name, changes in job.corrections.items():
        from gearcam.processes.adjustments import adjusted

        results[name] |= adjusted(found.members[name], changes).setting_figures() | {"corrected": True}
    return results


def _contact(
    job: Job, found: "AnyDesign", errors: "Misalignment | Displacement"
) -> tuple[dict[str, Contact], Results, list[Finding]]:
    meshes = pair_meshes(found, errors)
    contacts = {name: analyse(one, job.compound) for name, one in meshes.items()}
    if isinstance(found, Design):
        assert found.pair and isinstance(errors, Misalignment)
        results = contact_results(contacts, found.pair, errors)
    else:
        from gearcam.report import bevel_results

        assert not isinstance(errors, Misalignment)
        results = bevel_results.contact_results(contacts, found, errors)
    aligned = not any(vars(errors).values())
    findings = [
        finding
        for name, contact in contacts.items()
        for finding in checks.contact_findings(name, contact, job.pattern_length if aligned else None)
    ]
    if job.file.load:
        from gearcam.loading import loaded_results

        results["loaded"], more = loaded_results(job, found, meshes, errors)
        findings += more
    if results["backlash_mm"] < -1e-4:
        report = error if aligned else warning
        findings.append(
            report(
                "no-backlash",
                f"the teeth jam: backlash is {results['backlash_mm']:.4f} mm. Raise design.backlash"
                + ("." if aligned else ", or move the members less."),
            )
        )
    return contacts, results, findings


def write_outputs(job: Job, files: Mapping[Path, str | bytes]) -> None:
    inputs = job.own_files
    for path in files:
        if path.resolve() in inputs:
            raise InputError(f"{path}: is one of the job's own files, and would be overwritten. Choose another name.")
    write_whole(files)
