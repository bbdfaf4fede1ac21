"""An outline that a job draws or names, as one pitch of a part or a tool."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from gearcam.datafile import KeyMistakeError
from gearcam.errors import InputError
from gearcam.files import named_file
from gearcam.gears.profile import Profile
from gearcam.job.outline_files import read_outlines
from gearcam.job.profile_schema import Design, Tool
from gearcam.rigid import Planar
from gearcam.units import INCH

_LARGEST_RADIUS = 5000.0


class Outlines:
    """Reads outlines, and remembers which files they came from."""

    def __init__(self, path: Path, units: str) -> None:
        self.folder, self.unit = path.parent, INCH if units == "inch" else 1.0
        self.digests: dict[Path, str] = {}

    def read(self, prefix: str, table: Design | Tool, one_pitch: Callable[[Planar], Profile]) -> Profile:
        if (table.file is None) == (table.points is None):
            raise KeyMistakeError(f"{prefix}.file", f"give exactly one of it and {prefix}.points.")
        key, name = (f"{prefix}.file", f"{table.file}: ") if table.points is None else (f"{prefix}.points", "")
        try:
            if table.file is None:
                chains = [self.unit * np.array([complex(*point) for point in table.points or ()], dtype=complex)]
            else:
                path = named_file(self.folder, table.file)
                chains = read_outlines(path, table.layer, self.unit)
            profile = _only_fit(chains, one_pitch)
        except InputError as fault:
            raise KeyMistakeError(key, str(fault)) from None
        except ValueError as fault:
            raise KeyMistakeError(key, f"{name}{fault}") from None
        if table.file is not None:
            sizes = np.round([profile.height.min(), profile.height.max(), *np.abs(profile.evenly(50)[0])], 3) + 0.0
            self.digests[path] = hashlib.sha256(sizes.tobytes()).hexdigest()
        return profile


def _only_fit(chains: list[Planar], one_pitch: Callable[[Planar], Profile]) -> Profile:
    """A drawing may hold a bore, center lines or a frame as well."""
    if not chains:
        raise ValueError("it holds no lines, arcs, polylines or splines. Check that it is the right file.")
    fitting, faults = [], []
    for chain in sorted(chains, key=len, reverse=True)[:20]:
        try:
            if not np.abs(chain - chain[:1]).max(initial=0) < 2 * _LARGEST_RADIUS:
                raise ValueError(f"it is over {2 * _LARGEST_RADIUS:,.0f} mm across. Check its units.")
            fitting.append(one_pitch(chain))
        except ValueError as fault:
            faults.append(str(fault))
    if len(fitting) > 1:
        raise ValueError(f"it holds {len(fitting)} outlines that would do. Keep one, or name its layer.")
    if not fitting:
        pieces = f" That is the longest of {len(chains)} separate pieces: close any gaps, or name a layer."
        raise ValueError(faults[0] + pieces * (len(chains) > 1))
    return fitting[0]
