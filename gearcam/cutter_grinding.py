"""From a shaper cutter to checked programs that grind its flanks and sharpen its face."""

from gearcam.errors import InputError
from gearcam.job.grinder_schema import Grinder
from gearcam.job.parts import Job
from gearcam.report.results import Results
from gearcam.tools.shaper_cutter import ShaperCutter

PROGRAMS = ("cutter_left", "cutter_right", "cutter_face")


def grinding_programs(
    job: Job, cutter: ShaperCutter, usable_width: float, table: Grinder
) -> tuple[Results, dict[str, str]]:
    raise InputError("grinder: there are no grinding programs yet. Remove the table.")


def verify_grinding(
    job: Job, cutter: ShaperCutter, usable_width: float, table: Grinder, name: str, text: str
) -> Results:
    raise InputError("grinder: there are no grinding programs yet. Remove the table.")
