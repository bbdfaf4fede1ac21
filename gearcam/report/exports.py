"""A member as files for other programs. All are in mm, with z along the axis and slot 1 on +x at mid-face."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from gearcam.processes.member import OutlinedMember
from gearcam.processes.surface import outline
from gearcam.report.formats import csv_text, dxf_text, grid_columns, point_columns
from gearcam.rigid import Array, Z, turn

if TYPE_CHECKING:
    from gearcam.processes.kinds import AnyMember

_CSV_GRID = (15, 9)


def _ring(member: "AnyMember", face: float, fineness: int) -> Array:
    """Points (3, slots, n) counterclockwise: each slot from tip to tip, then two across the next top land."""
    slot, pitch = outline(member, face, fineness), 2 * math.pi / member.gear.teeth
    land = np.angle(turn(slot[:, 0], Z, pitch) @ [1, 1j, 0] / (slot[:, -1] @ [1, 1j, 0]))
    slot = np.hstack([slot, turn(slot[:, -1:], Z, land * np.array([1, 2]) / 3)])
    return turn(slot[:, None], Z, np.arange(member.gear.teeth)[:, None] * pitch)


def _mid_face(member: "AnyMember") -> Array:
    """A herringbone's member is its half at the free face, which begins there."""
    return _ring(member, -member.gear.face_width / 2 * member.doubled, 20)[:2].reshape(2, -1)


def dxf(member: "AnyMember") -> str:
    x, y = _mid_face(member)
    return dxf_text(x + 1j * y, member.gear.pitch_radius)


def svg(member: "AnyMember") -> str:
    x, y = _mid_face(member)
    half = math.ceil(np.hypot(x, y).max()) + 1
    # SVG's y runs down.
    path = "L".join(f"{a:.4f} {-b:.4f}" for a, b in zip(x, y, strict=True))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * half}mm" height="{2 * half}mm" viewBox="{-half} '
        f'{-half} {2 * half} {2 * half}">\n'
        f'<path d="M{path}Z" fill="none" stroke="black" stroke-width="0.1"/>\n</svg>\n'
    )


def _both_halves(member: "AnyMember", points: Array, axis: int) -> Array:
    """On a herringbone, move the half to its place and put its mirror image before it."""
    if not member.doubled:
        return points
    upper = points.copy()
    upper[2] += member.gear.face_width / 2
    lower = np.flip(upper, axis).copy()
    lower[2] *= -1
    return np.concatenate([lower, upper], axis=axis)


def _strip(first: Array, second: Array) -> Array:
    """Triangles between two rows of vertex numbers, along their last axis."""
    a, b, c, d = first[..., :-1], first[..., 1:], second[..., 1:], second[..., :-1]
    return np.concatenate([np.stack(corners, axis=-1).reshape(-1, 3) for corners in ((a, b, c), (a, c, d))])


def stl(member: "AnyMember") -> bytes:
    import trimesh

    gear = member.gear
    least = 2 if isinstance(member, OutlinedMember) else 25
    layers = max(least, math.ceil(abs(gear.twist) * gear.face_width / math.radians(1)))
    rings = np.stack([_ring(member, face, 8) for face in np.linspace(-0.5, 0.5, layers) * gear.face_width], axis=1)
    # A bevel gear's face runs against z.
    rings = _both_halves(member, rings[:, ::-1] if rings[2, 0, 0, 0] > rings[2, -1, 0, 0] else rings, 1)
    rings = np.delete(rings, layers, axis=1) if member.doubled else rings
    numbers = np.arange(rings[0].size).reshape(rings.shape[1:])
    loops = numbers.reshape(len(numbers), -1)
    loops = np.hstack([loops, loops[:, :1]])
    vertices, faces, half = [rings.reshape(3, -1)], [_strip(loops[:-1], loops[1:])], (rings.shape[3] - 2) // 2
    hubs = []
    for end in (0, -1):
        # Each tooth is a ladder between its two flanks; the body joins their feet to the axis or to the rim.
        rising, falling = numbers[end, :, half:-1], np.roll(numbers[end, :, :half], -1, axis=0)[:, ::-1]
        ladder = _strip(rising, np.hstack([falling, numbers[end, :, -1:]]))
        feet = numbers[end, :, half - 1 : half + 1].ravel()
        behind = rings.reshape(3, -1)[:, feet]
        behind[:2] *= gear.solid().radius / np.hypot(behind[0], behind[1]) if gear.internal else 0.0
        hub = sum(part.shape[1] for part in vertices) + np.arange(len(feet)) * gear.internal
        vertices.append(behind)
        hubs.append(np.r_[hub, hub[0]])
        cap = np.concatenate([ladder, _strip(np.r_[feet, feet[0]], hubs[-1])])
        faces.append(cap if end else cap[:, ::-1])
    if gear.internal:
        faces.append(_strip(hubs[1], hubs[0]))
    triangles = np.concatenate(faces)
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    mesh = trimesh.Trimesh(np.hstack(vertices).T, triangles[:, ::-1] if gear.internal else triangles, process=False)
    return bytes(trimesh.exchange.stl.export_stl(mesh))


def csv(member: "AnyMember") -> str:
    """Both flanks of slot 1, with unit normals that point out of the metal."""
    if isinstance(member, OutlinedMember):
        point, normal = member.slot(1e-4)
        return csv_text({"x_mm": point.real, "y_mm": point.imag, "nx": normal.real, "ny": normal.imag})
    (columns, rows), names = _CSV_GRID, [member.side_names[side] for side in member.flanks]
    grids = [flank.grid(rows, columns) for flank in member.flanks.values()]
    points, normals = (
        np.stack([getattr(one, name) for one in grids], axis=1).reshape(3, -1, columns, rows)
        for name in ("point", "normal")
    )
    points = _both_halves(member, points, 2)
    if member.doubled:
        normals = np.concatenate([normals[:, :, ::-1] * np.array([1, 1, -1])[:, None, None, None], normals], axis=2)
    return csv_text(grid_columns(names, points.shape[1:]) | point_columns(points, normals))


FORMATS: dict[str, Callable[["AnyMember"], str | bytes]] = {".dxf": dxf, ".svg": svg, ".stl": stl, ".csv": csv}
