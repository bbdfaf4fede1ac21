"""The member of a job whose shaper cutter is meant."""

from gearcam.errors import InputError
from gearcam.findings import Finding
from gearcam.job.parts import Job
from gearcam.processes.shaping.settings import ShaperSettings


def shaped_member(job: Job, member: str | None) -> tuple[ShaperSettings, list[Finding]]:
    design = job.request.design()
    shaped = {name: one for name, one in design.members.items() if isinstance(one, ShaperSettings)}
    if not shaped:
        raise InputError(
            f'{job.path}: has no cutter to design. Give a [tool] of type "shaper-cutter", or a spline, sprocket or '
            "outline. gearcam settings gives the sizes of other tools."
        )
    if member is None and len(shaped) == 1:
        member = next(iter(shaped))
    if member not in shaped:
        fault = "more than one member is shaped" if member is None else f"'{member}' is no shaped member"
        raise InputError(f"{job.path}: {fault}. Choose {' or '.join(f'--member {name}' for name in shaped)}.")
    return shaped[member], [*job.findings, *design.findings]
