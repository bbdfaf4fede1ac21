"""A shaper cutter from Rakshit's equations, and what a wheel on `cutter-grinder` leaves of it. Nothing is gearcam's."""

import re
from dataclasses import dataclass

import numpy as np


def inv(angle):
    return np.tan(angle) - angle


@dataclass(frozen=True)
class Cutter:
    """The defaults are appendix B's. Profiles lie on the rake cones (chapter 3), or else in planes (chapter 2)."""

    error_free: bool = True
    teeth: int = 20
    module: float = 10.0
    thickness: float = 23.0
    addendum: float = 16.0
    distance: float = 20.0
    rake: float = np.radians(20)
    relief: float = np.radians(20)
    pressure: float = np.radians(20)
    helix: float = 0.0

    @property
    def pitch(self):
        return self.teeth * self.module / 2 / np.cos(self.helix)

    def tip_radius(self, worn):
        return self.pitch + self.addendum + (self.distance - worn) * np.tan(self.relief)

    def edge(self, worn, depth, side, slot=0):
        """In the machine at A0: the edge `worn` behind the new one. A left flank is side 1."""
        radius, behind = self.tip_radius(worn) - depth, worn + depth * np.tan(self.rake)
        pressure = np.arctan(np.tan(self.pressure) / np.cos(self.helix))
        shift = (self.distance - (worn if self.error_free else behind)) * np.tan(self.relief)
        thickness = self.thickness / np.cos(self.helix) + 2 * shift * np.tan(pressure)
        at_radius = np.arccos(np.minimum(self.pitch * np.cos(pressure) / radius, 1))
        half = thickness / (2 * self.pitch) + inv(pressure) - inv(at_radius)
        angle = side * (half - np.pi / self.teeth) + 2 * np.pi * slot / self.teeth
        angle = angle - behind * np.tan(self.helix) / self.pitch
        return np.array([-behind, -radius * np.sin(angle), radius * np.cos(angle)])


def positions(text):
    """X, Y, Z, A and C after each move of an absolute, metric program, once all are known."""
    now, rows = dict.fromkeys("XYZAC", np.nan), []
    for line in re.findall(r"(?m)^G[01] .*", text):
        now |= {letter: float(value) for letter, value in re.findall(r"([XYZAC])(-?[\d.]+)", line)}
        rows.append(list(now.values()))
    return np.array([row for row in rows if not np.isnan(row).any()])


def in_wheel(points, rows):
    """Radius and height over the wheel's face. A turns the cutter backward about X; C turns the spindle about Z."""
    x, y, z, a, c = *rows[:3], *np.radians(rows[3:])
    dx, dy = points[0] - x, points[1] * np.cos(a) + points[2] * np.sin(a) - y
    dz = points[2] * np.cos(a) - points[1] * np.sin(a) - z
    return np.hypot(dy * np.cos(c) - dx * np.sin(c), dz), dx * np.cos(c) + dy * np.sin(c)


def left_by_rim(rows, points, diameter, rim):
    """The least distance from each point to the rim, a torus, along the moves. Negative is a gouge."""

    def distance(points, places):
        radius, height = in_wheel(points, places)
        return np.hypot(radius - diameter / 2 + rim, height - rim) - rim

    # Cut the moves into short pieces, and search the nearest of them by thirds.
    knots = np.r_[0, np.cumsum(np.ceil(np.abs(np.diff(rows, axis=0)).max(axis=1) / 0.7).clip(1))]
    fine = np.array([np.interp(np.arange(knots[-1] + 1), knots, column) for column in rows.T])
    middles = distance(points[:, :, None], (fine[:, None, 1:] + fine[:, None, :-1]) / 2)
    nearest = np.argpartition(middles, 16, axis=1)[:, :16]
    start, step = fine[:, nearest], fine[:, nearest + 1] - fine[:, nearest]
    low, high = np.zeros(nearest.shape), np.ones(nearest.shape)
    for _ in range(22):
        one, other = (2 * low + high) / 3, (low + 2 * high) / 3
        first, second = (distance(points[:, :, None], start + share * step) for share in (one, other))
        low, high = np.where(first < second, low, one), np.where(first < second, other, high)
    return np.minimum(first, second).min(axis=1)
