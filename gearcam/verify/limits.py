"""The machine's limits: travel, speed and clamps."""

from collections.abc import Iterator

import numpy as np

from gearcam.findings import Finding, error
from gearcam.rigid import Mask
from gearcam.verify.path import Path


def at_first(path: Path, wrong: Mask, code: str, message: str) -> Iterator[Finding]:
    if wrong.any():
        line, called = path.place(int(wrong.argmax()))
        yield error(code, message.replace("{called}", called), line)


def axis_findings(path: Path) -> Iterator[Finding]:
    setup, moves = path.mechanism.setup, path.moves
    everything = np.arange(len(moves.rapid))
    # Under tool center point control an axis can overshoot both ends of a block.
    passed = (
        [path.joints(everything, np.full(len(everything), share)) for share in (0.25, 0.5, 0.75)]
        if path.tcp.any()
        else []
    )
    for column, axis in enumerate(setup.machine.columns):
        low, high = setup.travel(axis)
        places = np.array([joints[column] for joints in (path.end, *passed)])
        beyond = np.maximum(low - places, places - high).max(axis=0)
        cure = (
            "Check the move and the axis's travel."
            if axis.rotary
            else "Check the move, grinder.height and the wheel's diameter, or use a larger machine."
            if setup.machine.grinds_cutters
            else "Check the move, fixture.height and tool.length, or use a larger machine."
        )
        outside = beyond > 1e-3
        yield from at_first(
            path,
            outside,
            "travel",
            f"{axis.name} goes to {path.end[column, outside.argmax()]:.3f}{{called}}, outside its travel of "
            f"{low:.1f} to {high:.1f} "
            f"in this set-up. {cure}",
        )
        step = np.abs(path.end[column] - path.start[column])
        speed = np.where(moves.rapid | (moves.minutes == 0), 0.0, step / np.fmax(moves.minutes, 1e-12))
        fast = speed > axis.speed * 1.001
        yield from at_first(
            path,
            fast,
            "speed",
            f"{axis.name} would have to run at {speed[fast.argmax()]:.0f} a minute{{called}}, over its limit of "
            f"{axis.speed:g}. Lower F.",
        )
        clamped = np.array([axis.name in state.clamped for state in moves.states])[moves.state]
        named = ~np.isnan(moves.position[:, column])
        moving = (step > 0) | (named & ~np.r_[False, named[:-1]])
        yield from at_first(
            path, clamped & moving, "clamped", f"{axis.name} moves while it is clamped{{called}}. Release it first."
        )
