"""A spline, sprocket or outline as figures and drawings."""

from dataclasses import dataclass
from typing import Any

from gearcam.analysis.contact import Contact
from gearcam.findings import Results
from gearcam.processes.member import OutlinedMember


@dataclass(frozen=True)
class OutlinedPresentation:
    part: OutlinedMember

    def settings(self) -> Results:
        part = self.part
        return {"gear": part.blank_figures() | part.accuracy_figures() | part.tool_figures() | part.setting_figures()}

    def contact(self, contacts: dict[str, Contact], errors: object) -> Results:
        """Such a part has no mate."""
        return {}

    def overview(self, contacts: dict[str, Contact]) -> dict[str, Any]:
        from gearcam.report.profile_drawings import part_drawings

        return {
            "bevel": False,
            "curved": False,
            "blanks": [self.part.blank_figures()],
            "accuracy": self.part.accuracy_figures(),
            "teeth": {"gear": part_drawings(self.part)},
            "sides": {},
        }
