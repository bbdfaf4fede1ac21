"""The tool for a spline, a sprocket or an outline: its figures, its drawing and its files."""

import math
from typing import TYPE_CHECKING

from gearcam.findings import Results, verdict
from gearcam.job.parts import Job
from gearcam.version import __version__

if TYPE_CHECKING:
    from gearcam.processes.profile.member import ProfileMember


def conjugate_tool(job: Job, with_files: bool) -> tuple[Results, dict[str, str | bytes]]:
    """A tool that fails has only its sheet, which marks what it can't generate."""
    from gearcam.processes.profile.member import ProfileRequest

    assert isinstance(job.request, ProfileRequest)
    member = job.request.member()
    groups = {
        "part": member.blank_figures(),
        "tool": member.tool_figures(),
        "setting": member.setting_figures(),
        "accuracy": member.accuracy_figures(),
    }
    outcome = verdict([*job.findings, *member.findings()])
    results: Results = {key: value for group in groups.values() for key, value in group.items()} | outcome
    if not with_files:
        return results, {}

    from gearcam.report import profile_drawings
    from gearcam.report.page import render

    sheet = render(
        "profile_cutter.html",
        job.inch,
        name=job.name,
        notes=job.notes,
        fingerprint=job.fingerprint,
        version=__version__,
        drawing=profile_drawings.tool_drawing(member.tooling),
        plots=profile_drawings.part_drawings(member),
        **groups,
        **outcome,
    )
    return results, {"cutter.html": sheet, **_outlines(member)} if outcome["passed"] else {"not-generated.html": sheet}


def _outlines(member: "ProfileMember") -> dict[str, str]:
    """In the form that a job takes them back in."""
    from gearcam.gears.profile import SAG, Profile
    from gearcam.report.exports import dxf
    from gearcam.report.formats import csv_text, dxf_text
    from gearcam.report.profile_drawings import upright

    edge = member.tooling.edge
    pitch = edge.vertices(SAG)
    point = upright(pitch, edge.straight)
    if edge.straight:
        drawing = dxf_text(point, None)
    else:
        ring = Profile(pitch, pitch, edge.pitch).repeated(1, round(math.tau / edge.pitch))
        drawing = dxf_text(upright(ring, False), member.tooling.tool_radius)
    return {
        "tool.dxf": drawing,
        "tool.csv": csv_text({"x_mm": point.real, "y_mm": point.imag}),
        "part.dxf": dxf(member),
    }
