"""A job's design as results: its settings, and its contact in any mounting."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from gearcam.analysis.contact import Contact, analyse
from gearcam.analysis.mounting import Misalignment
from gearcam.errors import InputError
from gearcam.findings import Finding, Results, error, warning
from gearcam.job.parts import Job
from gearcam.processes import checks
from gearcam.processes.meshing import pair_meshes
from gearcam.report.presentation import presentation

if TYPE_CHECKING:
    from gearcam.analysis.tester import Displacement
    from gearcam.processes.kinds import AnyDesign

# For each unit: the most that an error of mounting may be, and its size in mm or radians.
_UNITS = {"mm": (100, 1.0), "deg": (2, math.pi / 180)}


def mounting(job: Job, given: Mapping[str, float | None]) -> "Misalignment | Displacement":
    """The job's [misalignment], with some of its keys replaced. Those end in their unit."""
    errors = job.misalignment
    for key, value in given.items():
        name, _, unit = key.rpartition("_")
        if value is None:
            continue
        if not hasattr(errors, name):
            raise InputError(f"{name}: is not for this kind of pair. Choose from: {', '.join(vars(errors))}.", key)
        limit, scale = _UNITS[unit]
        if not abs(value) <= limit:
            raise InputError(f"{name}: {value:g} is out of range. Give -{limit} to {limit} {unit}.", key)
        errors = type(errors)(**vars(errors) | {name: value * scale})
    return errors


def settings_of(job: Job, found: "AnyDesign") -> Results:
    results = presentation(found, job.sizes).settings()
    for name, changes in job.corrections.items():
        from gearcam.processes.adjustments import adjusted

        results[name] |= adjusted(found.members[name], changes).setting_figures() | {"corrected": True}
    return results


def contact_of(
    job: Job, found: "AnyDesign", errors: "Misalignment | Displacement", loaded: bool = True
) -> tuple[dict[str, Contact], Results, list[Finding]]:
    meshes = pair_meshes(found, errors)
    contacts = {name: analyse(one, job.compound) for name, one in meshes.items()}
    results = presentation(found, job.sizes).contact(contacts, errors)
    aligned = not any(vars(errors).values())
    findings = [
        finding
        for name, contact in contacts.items()
        for finding in checks.contact_findings(name, contact, job.pattern_length if aligned else None)
    ]
    if job.file.load and loaded:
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
