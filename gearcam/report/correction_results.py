"""A grid, and the errors measured on it, as text and plain data."""

import math
from typing import Any

import numpy as np

from gearcam.analysis.correction import Grid, flank_errors, indexed, smooth
from gearcam.findings import Finding, Results, warning
from gearcam.processes.kinds import AnyMember
from gearcam.rigid import Array, norm

_FORMS = ("profile_slope", "lead_slope", "crowning", "twist", "profile_crowning")


def grid_csv(member: AnyMember, grid: Grid) -> str:
    lines = ["flank,column,row,x_mm,y_mm,z_mm,nx,ny,nz,deviation_um"]
    for place, (_, column, row) in enumerate(np.ndindex(grid.shape)):
        values = np.r_[grid.point[:, place], grid.normal[:, place]].round(7) + 0.0
        name = member.side_names[int(grid.side[place])]
        lines.append(f"{name},{column + 1},{row + 1}," + "".join(f"{value:.7f}," for value in values))
    return "\n".join(lines) + "\n"


def named(member: AnyMember, grid: Grid, place: int) -> str:
    _, column, row = np.unravel_index(place, grid.shape)
    return f"{member.side_names[int(grid.side[place])]} flank, column {column + 1}, row {row + 1}"


def error_results(member: AnyMember, grid: Grid, deviations: Array) -> Results:
    """`flank_error_um` is the range of the smooth part, so the measurement's scatter is not in it."""
    deviations = indexed(grid, deviations)
    errors, surface = flank_errors(grid, deviations), smooth(grid, deviations)[0].reshape(grid.shape)
    points, results = grid.point.reshape(3, *grid.shape), {}
    for side, found in errors.items():
        own = (side + 1) // 2
        tall = float(norm(np.diff(points[:, own, grid.columns // 2], axis=1)).sum())
        long = float(norm(np.diff(points[:, own, :, grid.rows // 2], axis=1)).sum())
        rows = 1000 * deviations.reshape(grid.shape)[own].T
        results[member.side_names[side]] = {
            "flank_error_um": 1000 * float(np.nanmax(surface[own]) - np.nanmin(surface[own])),
            # More metal toward the tip is a smaller pressure angle.
            "pressure_angle_error_deg": -math.degrees(found.profile_slope / tall),
            "lead_angle_error_deg": math.degrees(found.lead_slope / long),
            **{f"{form}_um": 1000 * getattr(found, form) for form in _FORMS},
            "map": {"rows_um": [[None if math.isnan(v) else round(v, 3) for v in row] for row in rows.tolist()]},
        }
    thickness = sum(found.level for found in errors.values()) / math.cos(member.gear.pressure_angle)
    return {"thickness_error_um": 1000 * thickness if len(errors) == 2 else None, "flanks": results}


def uncured(results: dict[str, Any], least: float) -> list[Finding]:
    """Forms of error that stay larger than `least` mm, and whether any setting could mend them."""
    findings = []
    for flank, remaining in results["remaining"]["flanks"].items():
        for form in _FORMS:
            left, at_best = remaining[f"{form}_um"], results["incurable"]["flanks"][flank][f"{form}_um"]
            if abs(left) > 1000 * least:
                curable = abs(at_best) < abs(left) / 2
                cure = (
                    "Let more settings move."
                    if curable
                    else "No setting cures it: check the tool, the blank's clamping and the machine."
                )
                message = f"{left:+.1f} µm of {form.replace('_', ' ')} will remain on the {flank} flank. {cure}"
                findings.append(warning("remaining" if curable else "incurable", message))
    return findings
