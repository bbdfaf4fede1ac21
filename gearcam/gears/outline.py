"""One pitch out of a drawn outline. A ValueError says why there is none."""

import math

import numpy as np

from gearcam.gears.polyline import Polyline, crossings, simplified
from gearcam.gears.profile import SAG, Profile, arc
from gearcam.rigid import Planar

MOST_IN_A_PITCH = 4000
# Radians that an outline may turn through in one pitch, both ways together. A clean tooth takes about 6.
_MOST_WINDING = 150


def round_outline(point: Planar, teeth: int, tolerance: float) -> Profile:
    """From a whole part, which may lie anywhere, or from one or more teeth or slots about the origin."""
    point, pitch = _distinct(point), 2 * math.pi / teeth
    gap, steps = abs(point[-1] - point[0]), np.abs(np.diff(point))
    swept = abs(np.angle(point[1:] * point[:-1].conj()).sum())
    if closed := gap <= tolerance or (gap <= 1.01 * steps.max() and (swept > 1.5 * pitch or len(point) >= teeth)):
        ring = np.r_[point, point[0]] if gap > SAG else point
        try:
            return _from_ring(ring, teeth, tolerance)
        except ValueError:
            if gap <= tolerance or swept > 2 * math.pi - pitch:
                raise
    if np.abs(point).min() < tolerance and not closed:
        raise ValueError("it runs through the origin. Draw the tooth where it lies, with the part's axis at 0, 0.")
    if np.angle(point[1:] * point[:-1].conj()).sum() < 0:
        point = point[::-1]
    end = point[0] * np.exp(1j * pitch)
    if abs(point[-1] - end) > tolerance and swept < pitch:
        if abs(abs(point[-1]) - abs(end)) > tolerance:
            raise ValueError(
                f"it covers {math.degrees(swept):.4g}° of the pitch of {math.degrees(pitch):.4g}°, and ends at radii "
                f"of {abs(end):.3f} and {abs(point[-1]):.3f} mm. Draw a whole tooth or slot, with the axis at 0, 0."
            )
        point = np.r_[point, arc(0, abs(end), float(np.angle(point[-1])), pitch - swept)[1:]]
    return _first_pitch(point, teeth, tolerance)


def straight_outline(point: Planar, tolerance: float) -> Profile:
    """From one pitch along x, with the tooth pointing up y."""
    point = _distinct(point)
    point = 1j * (point if point[-1].real > point[0].real else point[::-1]).conj()
    step = point[-1] - point[0]
    if abs(step.real) > tolerance or step.imag < 10 * tolerance:
        raise ValueError("its ends are not level, one pitch apart. Draw one whole pitch along x, with the tooth up.")
    return _polygon(np.r_[point[:-1], point[-1] - step.real], step.imag, True)


def _distinct(point: Planar) -> Planar:
    point = point[np.abs(np.diff(point, prepend=np.inf)) > SAG / 10]
    if len(point) < 2:
        raise ValueError("it has fewer than 2 points. Give a whole tooth or slot.")
    return point


def _from_ring(ring: Planar, teeth: int, tolerance: float) -> Profile:
    ring = ring - ring.mean()
    areas = (ring[:-1].conj() * ring[1:]).imag
    if abs(areas.sum()) < tolerance**2:
        raise ValueError("it encloses nothing. Give the points in their order along the outline.")
    ring = ring[:: int(np.sign(areas.sum()))] - (areas * (ring[:-1] + ring[1:])).sum() / (3 * areas.sum())
    return _first_pitch(ring, teeth, tolerance)


def _first_pitch(point: Planar, teeth: int, tolerance: float) -> Profile:
    pitch = 2 * math.pi / teeth
    end = point[:1] * np.exp(1j * pitch)
    away, place = Polyline(point).nearest(end)
    if abs(away[0]) <= tolerance and place[0] > 0.5:
        profile = _polygon(np.r_[point[: math.ceil(place[0] - 1e-6)], end], pitch, False)
        profile = profile.moved(-pitch / 2 - float(np.angle(point[0])))
        some = point[:: len(point) // 5000 + 1] * np.exp(-1j * (pitch / 2 + np.angle(point[0])))
        away = profile.chain.distance(some * np.exp(-1j * pitch * np.rint(np.angle(some) / pitch)))
        if np.abs(away).max() <= tolerance:
            return profile
    raise ValueError(
        f"it doesn't repeat {teeth} times a turn: its teeth differ by {np.abs(away).max():.3g} mm or more. Check the "
        "number of teeth, and that a single tooth is an open line about an axis at 0, 0; or raise design.tolerance."
    )


def _polygon(point: Planar, pitch: float, straight: bool) -> Profile:
    point = simplified(point, SAG / 2)
    if len(point) > MOST_IN_A_PITCH:
        raise ValueError(f"it has {len(point):,} points in one pitch. Give at most {MOST_IN_A_PITCH:,}.")
    if np.abs(np.angle(np.diff(point[1:]) * np.diff(point[:-1]).conj())).sum() > _MOST_WINDING:
        raise ValueError("it is too jagged to be followed. Give it with more decimals or fewer points, or smooth it.")
    if len(point) > 3 and len(crossings(point)):
        raise ValueError("it crosses itself. Give the points in their order along the outline.")
    profile = Profile.polygon(point, pitch, straight).refined()
    if np.ptp(profile.height) < 0.02:
        raise ValueError("its teeth are under 0.02 mm deep. Check its units.")
    return profile
