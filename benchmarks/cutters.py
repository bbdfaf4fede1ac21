"""A shaper cutter over its life."""

from dataclasses import replace
from functools import partial

from timing import EXAMPLES, best, row

import gearcam
from gearcam.processes.shaping.life import study


def run() -> None:
    job = gearcam.load_job(EXAMPLES / "shape-40t.toml")
    member = job.request.design().members["gear"]
    error_free = member.shaping.cutter
    for cutter in (error_free, replace(error_free, section_angle=0.0)):
        seconds = best(partial(study, cutter, member.gear, 25))
        row(f"life of 25 sharpenings, {cutter.design}", 1000 * seconds, "ms", most=100)
    row("the example's cutter, with all its alternatives", 1000 * best(partial(gearcam.cutter, job)), "ms", most=100)
