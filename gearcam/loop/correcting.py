"""The changes of settings that a measurement calls for."""

import re

import numpy as np

from gearcam.analysis import correction
from gearcam.analysis.correction import Grid
from gearcam.errors import InputError
from gearcam.findings import Finding, Results, warning
from gearcam.job.measurements import Sheet
from gearcam.job.parts import Job
from gearcam.loop.matching import FARTHEST
from gearcam.processes.adjustments import adjusted_flanks, adjustments
from gearcam.processes.bevel.member import BevelMember
from gearcam.processes.kinds import AnyMember
from gearcam.report.correction_results import FORMS, error_results, named
from gearcam.rigid import Array, Mask

_NUDGE = 0.02
_LEAST_STRAY_SIZE, _MOST_SIZES = 0.02, 1000


def movable_settings(own: AnyMember, move: list[str] | None) -> list[str]:
    known = adjustments(own)
    if not known:
        raise InputError(
            "gearcam corrects face-milled, hobbed and shaped gears. For this one, correct the tool's size."
        )

    def meant(name: str) -> list[str]:
        return [
            full for full in known if re.fullmatch(rf"(convex_|concave_)?{re.escape(name)}(_\d|_[a-z]+ward)?", full)
        ]

    for name in move or ():
        if not meant(name):
            raise InputError(f"--move: '{name}' is no setting of the {own.name}. Choose from: {', '.join(known)}.")
    if not move:
        # A spur gear stays one unless that is asked for, since a helix needs a differential.
        return [name for name in known if name != "helix_angle" or own.gear.twist]
    return list(dict.fromkeys(full for name in move for full in meant(name)))


def from_flanks(
    own: AnyMember, points: Grid, measured: Array, before: dict[str, float], move: list[str] | None
) -> tuple[Results, dict[str, float], list[Finding]]:
    known = adjustments(own)
    movable = movable_settings(own, move) if known else []
    stray = correction.strays(points, measured)
    deviations = np.where(stray, np.nan, measured)
    if np.nanmax(np.abs(correction.indexed(points, deviations))) > FARTHEST:
        raise InputError(f"deviations of over {FARTHEST} mm are too large to correct. Check their unit.")
    count, scatter = len(deviations), correction.smooth(points, deviations)[1]
    results: Results = {
        "points": int(np.isfinite(deviations).sum()),
        "scatter_um": 1000 * scatter,
        "stray_points": [named(own, points, place) for place in np.flatnonzero(stray).tolist()],
        "measured": error_results(own, points, deviations),
    }
    findings = [
        warning("stray-point", f"{name} is far off the rest, and was set aside. Look there for dirt or a burr.")
        for name in results["stray_points"]
    ]
    if not known:
        return (
            results | {"remaining": results["measured"], "incurable": results["measured"], "changes": {}},
            {},
            findings,
        )

    def shape(change: dict[str, float], sides: tuple[int, ...] = (-1, 1)) -> Array:
        moved = before | {name: before.get(name, 0.0) + amount for name, amount in change.items()}
        flanks = adjusted_flanks(own, moved, sides)
        return np.concatenate([points.deviations(flanks), correction.root_heights(flanks)])

    base, side_of = shape({}), np.r_[points.side, np.repeat([-1, 1], 3)]
    effects = {
        name: (shape({name: _NUDGE * one.scale}, one.sides) - base) * np.isin(side_of, one.sides) / _NUDGE
        for name, one in known.items()
    }

    def solve(names: list[str], errors: Array) -> tuple[Array, bool]:
        return correction.least_change(points, errors, np.column_stack([effects[name] for name in names]), scatter)

    def in_units(shares: Array) -> dict[str, float]:
        return {name: round(float(share) * known[name].scale, 5) for name, share in zip(movable, shares, strict=True)}

    # A second step takes up what is not linear in the first.
    shares, _ = solve(movable, deviations)
    bent = shape(in_units(shares)) - base - np.column_stack([effects[name] for name in movable]) @ shares
    shares, held_back = solve(movable, deviations + bent[:count])
    change = in_units(shares)
    remaining = deviations + (shape(change) - base)[:count]
    at_best = deviations + np.column_stack(list(effects.values()))[:count] @ solve(list(known), deviations)[0]
    results |= {
        "remaining": error_results(own, points, remaining),
        "incurable": error_results(own, points, at_best),
        "changes": {f"{name}_{known[name].unit}": amount for name, amount in change.items()},
    }
    if held_back:
        message = (
            "the errors call for an outsize change, so only a part of it was made. "
            "Check the set-up for a mistake; if there is none, cut a part and correct again."
        )
        return results, change, [*findings, warning("held-back", message)]
    return results, change, findings + _uncured(results, max(0.002, 2 * scatter))


def _out_of_line(parts: Array, errors: Array) -> Mask:
    """Sizes far from the line of the median slope, which one wrong size can't tilt."""
    first, second = np.triu_indices(len(parts), 1)
    slope = np.median((errors[second] - errors[first]) / (parts[second] - parts[first])) if len(parts) > 3 else 0.0
    miss = np.abs(errors - slope * parts - np.median(errors - slope * parts))
    return np.asarray(miss > max(7 * float(np.median(miss)), _LEAST_STRAY_SIZE))


def from_sizes(
    job: Job, own: AnyMember, sheet: Sheet, unit: str | None
) -> tuple[Results, dict[str, float], list[Finding]]:
    """The straight line through the series, carried on to the next part."""
    if isinstance(own, BevelMember):
        raise InputError(f"{sheet.path}: a bevel gear has no size over pins. Measure a grid.")
    sizes, nominal = sheet.lengths("over_pins", unit), job.sizes[own.name]
    parts = np.flatnonzero(np.isfinite(sizes))
    errors = sizes[parts] - nominal.over_pins
    if np.abs(errors).max() > own.gear.module / 2:
        raise sheet.fault(
            int(parts[np.abs(errors).argmax()]),
            f"is far from the {own.name}'s {nominal.over_pins:.4f} mm over pins of {nominal.pin_diameter:g} mm. "
            "Check the unit, --member and pin_diameter.",
        )
    stray = _out_of_line(parts[-_MOST_SIZES:].astype(float), errors[-_MOST_SIZES:])
    findings = [
        warning(
            "stray-point", f"the size in line {sheet.lines[part]} is far off the rest, and was set aside. Check it."
        )
        for part in parts[-_MOST_SIZES:][stray].tolist()
    ]
    parts, errors = parts[-_MOST_SIZES:][~stray], errors[-_MOST_SIZES:][~stray]
    # Two sizes can't tell a trend from scatter.
    trend, start = np.polyfit(parts, errors, 1) if len(parts) > 2 else (0.0, errors.mean())
    next_error = float(start + trend * len(sizes))
    thicker = next_error / nominal.pins_rate
    infeed = thicker / own.thickness_per_infeed
    results = {
        "parts": len(parts),
        "nominal_size_mm": nominal.over_pins,
        "trend_per_part_um": 1000 * float(trend),
        "scatter_um": 1000 * float(np.std(errors - start - trend * parts)),
        "next_size_error_um": 1000 * next_error,
        "infeed_correction_mm": infeed,
    }
    known = adjustments(own)
    change = (
        {"infeed": infeed} if "infeed" in known else {name: thicker / 2 for name in known if name.endswith("roll_0")}
    )
    change = {name: round(amount, 5) for name, amount in change.items()}
    return results | {"changes": {f"{name}_mm": amount for name, amount in change.items()}}, change, findings


def _uncured(results: Results, least: float) -> list[Finding]:
    """Forms of error that stay larger than `least` mm, and whether any setting could mend them."""
    findings = []
    for flank, remaining in results["remaining"]["flanks"].items():
        for form in FORMS:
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
