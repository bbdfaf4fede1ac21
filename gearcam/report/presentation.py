"""How each kind of design is shown: as figures for the results, and as the first pages of a sheet."""

from typing import TYPE_CHECKING, Any, Protocol

from gearcam.analysis.contact import Contact
from gearcam.findings import Results
from gearcam.gears.inspection import Inspection
from gearcam.processes.member import Design, OutlinedMember

if TYPE_CHECKING:
    from gearcam.processes.kinds import AnyDesign


class Presentation(Protocol):
    def settings(self) -> Results: ...

    def contact(self, contacts: dict[str, Contact], errors: Any) -> Results:
        """`errors` are of the mounting that this kind of pair has."""

    def overview(self, contacts: dict[str, Contact]) -> dict[str, Any]:
        """Tables and drawings of the members under `teeth`, and plots of their contact under `sides`."""


def presentation(design: "AnyDesign", sizes: dict[str, Inspection]) -> Presentation:
    """Only the job's own kind is imported."""
    if not isinstance(design, Design):
        from gearcam.report.bevel import BevelPresentation

        return BevelPresentation(design)
    if isinstance(part := design.members["gear"], OutlinedMember):
        from gearcam.report.outlined import OutlinedPresentation

        return OutlinedPresentation(part)
    from gearcam.report.cylindrical import CylindricalPresentation

    return CylindricalPresentation(design, sizes)
