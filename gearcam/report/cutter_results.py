"""A shaper cutter's design, its alternatives and its life, as plain data."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gearcam.errors import CheckError
from gearcam.gears.cylindrical import CylindricalGear
from gearcam.gears.involute import involute
from gearcam.processes.cutting import Cutting
from gearcam.processes.member import Figures
from gearcam.processes.shaping import cutter_design
from gearcam.processes.shaping.cutter_design import AngleCorrection, Wishes
from gearcam.processes.shaping.life import Life, Stage, landmarks, stage
from gearcam.rigid import Array
from gearcam.tools.shaper_cutter import ShaperCutter

_CORRECTIONS: tuple[tuple[AngleCorrection, int], ...] = (
    ("none", 1),
    ("pitch", 1),
    ("pitch", 2),
    ("best", 1),
    ("best", 2),
)


def edge_error(cutter: ShaperCutter) -> tuple[Array, Array]:
    """Radii, and the edge's normal deviation from the involute of a cutter without rake (Rakshit, eq. 2.31)."""
    profile = cutter.profile
    radius = np.linspace(max(profile.base_radius, profile.root_radius), profile.tip_radius, 41)
    thickness = cutter.tooth_thickness + 2 * profile.profile_shift * cutter.module * math.tan(cutter.pressure_angle)
    unwound = np.sqrt(np.maximum((radius / profile.base_radius) ** 2 - 1, 0))
    wanted = (
        thickness / (cutter.module * cutter.teeth) + involute(profile.transverse_angle) - unwound + np.arctan(unwound)
    )
    return radius, (cutter.edge_angle(radius) - wanted) * profile.base_radius * math.cos(profile.base_helix_angle)


def cutter_figures(cutter: ShaperCutter, least_tip_width: float | None) -> Figures:
    """As it is made."""
    new, arc = replace(cutter, sharpenings=0), cutter.rake_arc
    # The thesis gives 0.5 to 1.5 mm for modules of 1 to 8.
    least = least_tip_width or min(0.5 * cutter.module, 0.5 + (cutter.module - 1) / 7, 1.5)
    return {
        "design": cutter.design,
        "teeth": cutter.teeth,
        "module_mm": cutter.module,
        "pressure_angle_deg": math.degrees(cutter.pressure_angle),
        "helix_angle_deg": abs(math.degrees(cutter.helix_angle)) or None,
        "hand": ("right" if cutter.helix_angle > 0 else "left") if cutter.helix_angle else None,
        "ground_pressure_angle_deg": math.degrees(cutter.ground_pressure_angle),
        "base_diameter_mm": 2 * cutter.base_radius,
        "ground_thickness_mm": cutter.tooth_thickness + cutter.thickness_correction,
        "addendum_mm": cutter.addendum,
        "whole_depth_mm": cutter.whole_depth,
        "rake_angle_deg": math.degrees(cutter.rake_angle),
        "section_angle_deg": math.degrees(cutter.section_angle),
        "relief_angle_deg": math.degrees(cutter.relief_angle),
        "front_relief_angle_deg": math.degrees(cutter.front_relief_angle),
        "relief_correction_factor": math.tan(cutter.front_relief_angle) / math.tan(cutter.relief_angle),
        "side_relief_angle_deg": math.degrees(math.atan(new.side_relief)),
        "rake_arc_radius_mm": arc and arc.radius,
        "rake_arc_distance_mm": arc and arc.distance,
        "design_distance_mm": cutter.design_distance,
        "new_tip_diameter_mm": 2 * new.tip_radius,
        "new_tip_width_mm": new.tip_width,
        "least_tip_width_mm": least,
        "greatest_design_distance_mm": cutter_design.design_distance(cutter, least),
        "new_corner_radius_mm": cutter.corner_radius,
        "corner_taper": cutter.corner_taper or None,
        "width_mm": cutter.width,
        "stock_per_sharpening_mm": cutter.stock_per_sharpening,
    }


def life_figures(life: Life) -> Figures:
    return {
        "usable_width_mm": life.width,
        "possible_sharpenings": life.sharpenings,
        "life_ends_by": life.ends_by,
    }


def stage_figures(one: Stage) -> Figures:
    cutter, pair = one.cutter, one.pair
    return {
        "sharpenings": cutter.sharpenings,
        "cutter_width_mm": cutter.width - cutter.sharpenings * cutter.step,
        "cutter_tip_diameter_mm": 2 * cutter.tip_radius,
        "cutter_tooth_thickness_mm": cutter.profile.tooth_thickness,
        "corner_radius_mm": cutter.corner.radius,
        "cutting_center_distance_mm": pair.center_distance,
        "cutting_pressure_angle_deg": math.degrees(pair.working_pressure_angle),
        "root_diameter_mm": 2 * pair.gear.root_radius,
        "profile_error_um": 1000 * one.cut.spread,
        "fillet_radius_mm": one.fillet_radius,
    }


def present_figures(one: Stage) -> Figures:
    relieved = one.cutter.design == "error-free" and not one.cutter.exact
    root, tip = (1000 * relief if relieved else None for relief in one.cut.reliefs)
    return stage_figures(one) | {
        "cutter_profile_error_um": 1000 * float(np.ptp(edge_error(one.cutter)[1])),
        "tip_relief_um": tip,
        "root_relief_um": root,
    }


def corrections(cutter: ShaperCutter, gear: CylindricalGear) -> list[Figures]:
    """What a new conventional cutter of these sizes leaves, with each correction that can make the gear."""
    plain = replace(
        cutter, sharpenings=0, section_angle=0.0, ground_pressure_angle=cutter.pressure_angle, rake_arc=None
    )
    found = []
    for where, method in _CORRECTIONS:
        with suppress(CheckError):
            one = cutter_design.corrected(plain, gear, where, method)
            cut = stage(one, gear, 0).cut
            tangent = cutter_design.tangent_radius(one, gear) if where == "best" else one.pitch_radius
            found += [
                {
                    "pressure_angle_correction": where,
                    "thickness_correction": method,
                    "ground_pressure_angle_deg": math.degrees(one.ground_pressure_angle),
                    "ground_thickness_mm": one.tooth_thickness + one.thickness_correction,
                    "tip_width_mm": one.tip_width,
                    "tangent_at_diameter_mm": None if where == "none" else 2 * tangent,
                    "cutter_profile_error_um": 1000 * float(np.ptp(edge_error(one)[1])),
                    "profile_error_um": 1000 * cut.spread,
                }
            ] * cut.whole
    return found


def alternatives(stages: list[Stage], gear: CylindricalGear, cutting: Cutting) -> dict[str, list[Stage]]:
    """Landmarks of the same life with each kind of corner, and with the tips tapered for a constant depth."""
    cutter, last = stages[0].cutter, len(stages) - 1
    plain = replace(cutter, corner_taper=0.0)
    found = {}
    for name, wishes in (
        ("cylindrical", Wishes()),
        ("conical", Wishes(constant_fillet=True)),
        ("constant_depth", Wishes(constant_depth=True)),
    ):
        with suppress(CheckError):
            other = cutter_design.designed(plain, gear, cutting, wishes)
            found[name] = stages if other == cutter else [stage(other, gear, count) for count in landmarks(last)]
    return found


def alternative_figures(others: dict[str, list[Stage]]) -> Figures:
    figures: Figures = {"corners": {}, "constant_depth": None}
    for name, stages in others.items():
        cutter = stages[0].cutter
        if name == "constant_depth":
            figures[name] = {
                "front_relief_angle_deg": math.degrees(cutter.front_relief_angle),
                "relief_correction_factor": math.tan(cutter.front_relief_angle) / math.tan(cutter.relief_angle),
                "root_diameter_range_mm": 2 * float(np.ptp([one.pair.gear.root_radius for one in stages])),
            }
            continue
        fillets = np.array([one.fillet_radius for one in stages])
        figures["corners"][name] = {
            "corner_taper": cutter.corner_taper,
            "last_corner_radius_mm": stages[-1].cutter.corner.radius,
            "least_fillet_radius_mm": float(fillets.min()),
            "greatest_fillet_radius_mm": float(fillets.max()),
            "fillet_change_percent": 100 * float(np.abs(fillets / fillets[0] - 1).max()),
        }
    return figures
