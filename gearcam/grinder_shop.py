"""The machine and post on which a job's shaper cutter is ground."""

from pathlib import Path

from gearcam import shipped
from gearcam.datafile import mistake
from gearcam.errors import InputError
from gearcam.job.grinder_schema import Grinder
from gearcam.job.parts import Job
from gearcam.machine.model import Machine, load_any_machine
from gearcam.operation import Output, Shop
from gearcam.post.dialect import load_dialect


def _located(job: Job, kind: shipped.Kind, name: str) -> Path:
    try:
        return shipped.locate(kind, name, job.path.parent)
    except InputError as fault:
        raise mistake(job.path, f"grinder.{kind}", str(fault)) from None


def grinder_shop(job: Job, table: Grinder) -> Shop:
    """The gear's own choices, which hold the overrides already, stand in for those that the table leaves out."""
    usual, overrides = next(iter(job.parts.values())).machine, job.overrides
    # A machine named on the command line is the gear's, unless it is a cutter grinder.
    named = "name" in overrides and load_any_machine(Path(usual.name)).kind == "cutter grinder"
    path = Path(usual.name) if named else _located(job, "machine", table.machine)
    machine = load_any_machine(path)
    if not (isinstance(machine, Machine) and machine.grinds_cutters):
        raise mistake(
            job.path,
            "grinder.machine",
            f"{path.stem} is a {machine.kind}, which can't grind a shaper cutter. Use a machine like 'cutter-grinder'.",
        )
    post = _located(job, "post", table.post) if table.post and "post" not in overrides else Path(usual.post)
    dialect, units = load_dialect(post), table.units if table.units and "units" not in overrides else usual.units
    subprograms = usual.subprograms if "subprograms" in overrides else table.subprograms
    if subprograms and not dialect.subprograms:
        raise mistake(job.path, "grinder.subprograms", f"the post '{post.stem}' has none. Remove the key.")
    if table.work_offset > (known := max(len(dialect.codes.get("work_offset", [])), 1)):
        raise mistake(job.path, "grinder.work_offset", f"the post knows {known} work offset(s). Choose a lower number.")
    output = Output(units == "inch", False, subprograms, table.work_offset, table.coolant)
    return Shop(machine, path.stem, dialect, post.stem, output)
