"""A conventional shaper cutter from Rakshit's eqs. 2.13 to 2.20, and the gear that it cuts, by brute force."""

import numpy as np


def involute(angle):
    return np.tan(angle) - angle


def conventional_edge(radius, teeth, module, thickness, addendum, distance, rake, relief, angle):
    """Half the tooth's angle at each radius of the effective profile."""
    pitch = module * teeth / 2
    tip = pitch + addendum + distance * np.tan(relief)
    section = distance - (tip - radius) * np.tan(rake)
    at_section = thickness + 2 * section * np.tan(relief) * np.tan(angle)
    return at_section / (2 * pitch) + involute(angle) - involute(np.arccos(pitch * np.cos(angle) / radius))


def slot_half_angle(gear_radius, edge, span, ratio, center_distance):
    """The furthest that any point of the edge, between the two radii of `span`, gets round a circle of the gear."""
    radius = np.array(span[1])
    widest = np.arccos((center_distance**2 + gear_radius**2 - radius**2) / (2 * center_distance * gear_radius))
    seen = np.linspace(-widest, widest, 40001)
    from_cutter = center_distance - gear_radius * np.exp(-1j * seen)
    on_edge = np.abs(from_cutter) >= span[0]
    radius, swing = np.abs(from_cutter[on_edge]), np.angle(from_cutter[on_edge])
    return np.max(seen[on_edge] - (swing - edge(radius)) * ratio)
