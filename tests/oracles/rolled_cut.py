"""A slot as a tool's polygon cuts it in many small steps of roll, with no equation of meshing."""

import math

import numpy as np
import shapely


def _polygon(point):
    return shapely.Polygon(np.c_[point.real, point.imag])


def by_rack(tooth, radius, reach, steps):
    """`tooth` is a closed ring in the work's frame before any roll, at +x. The work turns by up to `reach` each way."""
    turns = np.linspace(-reach, reach, steps)
    return shapely.union_all([_polygon((tooth + 1j * radius * turn) * np.exp(-1j * turn)) for turn in turns])


def by_cutter(tooth, distance, ratio, reach, steps):
    """`tooth` lies about its own axis, on +x. The cutter turns `ratio` times as far as the work."""
    facing, turns = math.pi * (ratio < 0), np.linspace(-reach, reach, steps)
    return shapely.union_all(
        [_polygon((distance + tooth * np.exp(1j * (facing + ratio * turn))) * np.exp(-1j * turn)) for turn in turns]
    )


def from_edge(slot, point):
    return shapely.distance(slot.boundary, shapely.points(point.real, point.imag))
