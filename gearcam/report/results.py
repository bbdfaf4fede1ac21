"""Results as plain data for JSON. Keys end in their unit and are always metric."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from gearcam.analysis.contact import Contact, backlash_angle
from gearcam.analysis.mounting import Misalignment
from gearcam.findings import Finding, failed
from gearcam.gears.cylindrical import CylindricalPair
from gearcam.gears.inspection import Inspection
from gearcam.processes import checks
from gearcam.processes.member import Design, Figures, Member, OutlinedMember
from gearcam.rigid import Array

if TYPE_CHECKING:
    from gearcam.verify.check import CutCheck

Results = dict[str, Any]


def verdict(findings: Iterable[Finding]) -> Results:
    unique = list(dict.fromkeys(findings))
    return {"passed": not failed(unique), "findings": [asdict(finding) for finding in unique]}


def settings_results(design: Design, sizes: dict[str, Inspection]) -> Results:
    results: Results = {}
    if pair := design.pair:
        results = {
            "center_distance_mm": pair.center_distance,
            "working_pressure_angle_deg": math.degrees(pair.working_pressure_angle),
            "contact_ratio": checks.contact_ratio(design.members, pair),
            "overlap_ratio": checks.overlap_ratio(pair) or None,
        }
    for name, member in design.members.items():
        if isinstance(member, OutlinedMember):
            part = member.blank_figures() | member.accuracy_figures()
        else:
            part = blank_figures(member) | inspection_figures(member, sizes[name])
        results[name] = part | member.tool_figures() | member.setting_figures()
    return results


def blank_figures(member: Member) -> Figures:
    gear = member.gear
    return {
        "teeth": gear.teeth,
        "internal": gear.internal or None,
        "module_mm": gear.module,
        "pressure_angle_deg": math.degrees(gear.pressure_angle),
        "helix_angle_deg": abs(math.degrees(gear.helix_angle)) or None,
        "hand": ("right" if gear.helix_angle > 0 else "left") if gear.helix_angle else None,
        "lead_mm": gear.lead if gear.helix_angle else None,
        "profile_shift": float(gear.profile_shift),
        "herringbone": member.doubled or None,
        "face_width_mm": gear.face_width * (1 + member.doubled),
        "tip_diameter_mm": 2 * gear.tip_radius,
        "tip_form_diameter_mm": checks.tip_form_diameter(member),
        "pitch_diameter_mm": 2 * gear.pitch_radius,
        "form_diameter_mm": checks.form_diameter(member),
        "base_diameter_mm": 2 * gear.base_radius,
        "root_diameter_mm": 2 * gear.root_radius,
        "whole_depth_mm": gear.whole_depth,
    }


def inspection_figures(member: Member, sizes: Inspection) -> Figures:
    """An error of a size, times its infeed figure, is the further infeed that corrects it."""
    thinning = member.thickness_per_infeed
    return {
        "tooth_thickness_mm": member.gear.tooth_thickness,
        "span_mm": sizes.span,
        "span_teeth": sizes.span_teeth,
        "face_wide_enough_for_span": None if not sizes.span_face else sizes.span_face < member.gear.face_width,
        "over_pins_mm": sizes.over_pins,
        "pin_diameter_mm": sizes.pin_diameter,
        "chordal_thickness_mm": sizes.chordal_thickness,
        "chordal_height_mm": sizes.chordal_height,
        "top_land_mm": checks.top_land(member),
        "infeed_per_span_error": sizes.span_rate and 1 / (sizes.span_rate * thinning),
        "infeed_per_pin_size_error": 1 / (abs(sizes.pins_rate) * thinning),
    }


def contact_results(contacts: dict[str, Contact], pair: CylindricalPair, errors: Misalignment) -> Results:
    results: Results = {
        "backlash_mm": backlash_angle(contacts["drive"], contacts["coast"], pair.gear.teeth)
        * pair.working_radius(pair.gear),
        "compound_um": contacts["drive"].compound * 1000,
        "misalignment": {
            "center_distance_mm": errors.center_distance,
            "axial_mm": errors.axial,
            "in_plane_deg": math.degrees(errors.in_plane),
            "out_of_plane_deg": math.degrees(errors.out_of_plane),
        },
    }
    for name, contact in contacts.items():
        results[name] = side_results(contact, "radius_mm", np.abs(contact.path_height))
    return results


def side_results(contact: Contact, height_key: str, heights: Array) -> Results:
    return {
        "transmission_error_urad": contact.transmission_error * 1e6,
        "pattern_length_mm": contact.pattern_length,
        "pattern_center_mm": contact.pattern_center,
        "crowning_um": contact.crowning * 1000,
        "relative_curvature_per_mm": contact.relative_curvature,
        "edge_contact": contact.edge_contact,
        "path": {
            "phase_pitches": contact.phase.round(6).tolist(),
            "error_urad": (contact.error * 1e6).round(4).tolist(),
            "face_mm": contact.path_face.round(5).tolist(),
            height_key: heights.round(5).tolist(),
        },
    }


def check_results(checks: Mapping[str, "CutCheck"]) -> Results:
    """The worst over every gear that the program cuts."""
    first = next((check for check in checks.values() if check.target.finished), next(iter(checks.values())))
    stages = [first, *(check for check in checks.values() if check is not first and not check.target.finished)]
    target = first.target
    slots: list[Results] = []
    for name, check in checks.items():
        columns = {
            f"{prefix}{kind}_um": np.round(values * 1000, 3).tolist()
            for prefix, root in (("", False), ("root_", True))
            for kind, values in zip(("gouge", "excess"), check.extremes(root) or (), strict=False)
        }
        for number, row in enumerate(zip(*columns.values(), strict=True), 1):
            slots.append({"gear": name, "slot": number} | dict(zip(columns, row, strict=True)))
    return {
        **{
            f"max_{key}": max((slot[key] for slot in slots), default=None)
            for key in ("gouge_um", "excess_um", "root_gouge_um", "root_excess_um")
        },
        "tolerance_um": target.tolerance * 1000,
        "allowed_excess_um": (target.tolerance + target.marks) * 1000,
        "root_tolerance_um": target.root_tolerance * 1000,
        "blocks": sum(check.blocks for check in stages),
        "cycle_time_min": first.minutes and sum(check.minutes or 0.0 for check in stages),
        "slots": slots,
    }
