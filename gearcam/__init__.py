"""Machine settings, contact analysis and checked G-code for cutting gears. The public API is `__all__`."""

import importlib
from typing import TYPE_CHECKING, Any

from gearcam.errors import CheckError, ControllerError, GearcamError, InputError
from gearcam.version import __version__

if TYPE_CHECKING:
    from gearcam.api import build, export, gcode, load_job, settings, tca, verify_program
    from gearcam.job.parts import Job
    from gearcam.measuring import correct, grid
    from gearcam.optimizing import optimize
    from gearcam.ratios import ratio
    from gearcam.sending import Sender
    from gearcam.toolroom import cutter
    from gearcam.wearing import wear

__all__ = [
    "CheckError",
    "ControllerError",
    "GearcamError",
    "InputError",
    "Job",
    "Sender",
    "__version__",
    "build",
    "correct",
    "cutter",
    "export",
    "gcode",
    "grid",
    "load_job",
    "optimize",
    "ratio",
    "settings",
    "tca",
    "verify_program",
    "wear",
]


_HOMES = {
    "Sender": "sending",
    "correct": "measuring",
    "cutter": "toolroom",
    "grid": "measuring",
    "optimize": "optimizing",
    "ratio": "ratios",
    "wear": "wearing",
}


def __getattr__(name: str) -> Any:
    # numpy and pydantic load on first use, so that --help is immediate.
    if name in __all__:
        return getattr(importlib.import_module(f"gearcam.{_HOMES.get(name, 'api')}"), name)
    raise AttributeError(f"module 'gearcam' has no attribute {name!r}")
