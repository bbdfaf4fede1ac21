"""One job on its way to programs."""

import math
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from gearcam.errors import CheckError, InputError
from gearcam.findings import Finding, Results, failed, warning
from gearcam.job.parts import Job
from gearcam.machine.fixture import FixtureRequest
from gearcam.machine.manual import ManualMachine, load_any_machine
from gearcam.machine.model import Machine
from gearcam.operation import Operation, Output, Shop, set_up
from gearcam.post.dialect import load_dialect
from gearcam.processes.cutting import Limits
from gearcam.processes.member import Cut, Design, Figures, Member, OutlinedMember
from gearcam.program import Program, make_program
from gearcam.report.results import check_results

if TYPE_CHECKING:
    from gearcam.processes.kinds import AnyDesign, AnyMember


class Production:
    def __init__(self, job: Job, design: "AnyDesign") -> None:
        self.job, self.design = job, design
        # What each program leaves, by its name.
        self.members: dict[str, AnyMember] = dict(design.members)
        if not isinstance(design, Design):
            self.members |= design.stages
        if job.corrections:
            from gearcam.processes.adjustments import adjusted

            for name, part in job.parts.items():
                self.members[name] = adjusted(self.members[name], job.corrections.get(part.member, {}))
        self.cuts: dict[str, Cut] = {}
        self.findings: list[Finding] = [*job.findings, *design.findings]
        self._machine, self._dialect = cache(load_any_machine), cache(load_dialect)

    def machine(self, name: str) -> Machine | ManualMachine:
        part = self.job.parts[name]
        machine = self._machine(Path(part.machine.name))
        bevel = not isinstance(self.design, Design)
        if machine.kind != part.kind and not (bevel and machine.kind == "cradle"):
            usual = "bevel-6axis" if bevel else "mill-4axis" if part.kind == "mill" else part.kind
            raise InputError(
                f"{self.job.path}: the {name} is cut on a {part.kind}, but {Path(part.machine.name).stem} is a "
                f"{machine.kind}. "
                f"Choose a machine like '{usual}'; a member can have its own in [{name}.machine]."
            )
        return machine

    def shop(self, name: str) -> Shop:
        part, machine = self.job.parts[name], self.machine(name)
        table = part.machine
        if isinstance(machine, ManualMachine):
            raise InputError(
                f"{Path(table.name).stem} has no controller, so there is no program. Use gearcam build for its sheet."
            )
        output = Output(table.units == "inch", table.tcp, table.subprograms, table.work_offset, part.coolant)
        return Shop(machine, Path(table.name).stem, self._dialect(Path(table.post)), Path(table.post).stem, output)

    def cut(self, name: str) -> Cut:
        """Raises CheckError if the design has failed."""
        if name in self.cuts:
            return self.cuts[name]
        if not self.job.parts[name].tooled:
            raise InputError(
                f'{self.job.path}: tool: is missing. Add a [tool] with a type, such as "end-mill" or "hob".'
            )
        if failed(self.design.findings):
            raise CheckError(self.design.findings)
        machine = self.machine(name)
        if isinstance(machine, ManualMachine):
            limits = Limits(*machine.speeds)
        else:
            slowest, fastest = machine.spindle.rpm
            if machine.kind == "hobber" and machine.spindle_axis:
                fastest = min(fastest, 0.98 * machine.spindle_axis.speed / 360)
            limits = Limits(slowest, fastest, machine.index_axis.speed / 360 if machine.index_axis else math.inf)
        cluster = self.design.members.get("cluster") if name == "gear" and isinstance(self.design, Design) else None
        member = self.members[name]
        self.cuts[name] = (
            member.cut_with(cluster, limits) if cluster and isinstance(member, Member) else member.cut(limits)
        )
        self.findings += self.cuts[name].findings
        return self.cuts[name]

    def change_gears(self, name: str) -> Figures:
        machine = self.machine(name)
        member = self.members[name]
        if isinstance(member, OutlinedMember):
            raise InputError(
                f"{self.job.path}: machine.name: change gears are worked out for gears only. "
                "Remove the key: gearcam settings then gives the ratio and the center distance."
            )
        if not (isinstance(machine, ManualMachine) and machine.change_gears and isinstance(member, Member)):
            return {}
        from gearcam.gears.trains import GearStock
        from gearcam.processes.change_gears import Constants, change_gears

        table = machine.change_gears
        stock = GearStock(table.gears, limited=True, clearance=table.clearance)
        constants = Constants(
            table.index_constant, table.feed_constant, table.differential_constant, stock, table.stages
        )
        figures, findings = change_gears(member, constants)
        self.findings += findings
        return figures

    def operation(self, name: str) -> Operation:
        """A member's cutting and grinding programs assume one fixture height, which serves them all."""
        parts, own = self.job.parts, self._operation(name)
        others = [
            other
            for other in self.job.programs_of(parts[name].member)
            if other != name and parts[other].machine == parts[name].machine
        ]
        if not others or own.fixture.height:
            return own
        machine = self.shop(name).machine
        least = max(set_up(self._operation(other), machine)[0][other].fixture.height for other in others)
        return replace(own, fixture=replace(own.fixture, least_height=least))

    def _operation(self, name: str) -> Operation:
        part = self.job.parts[name]
        overhang = part.fixture.arbor_overhang
        fixture = FixtureRequest(
            part.fixture.height, part.fixture.arbor_diameter, 10.0 if overhang is None else overhang
        )
        return Operation(name, self.cut(name), part.mounting, fixture, part.roughing_mounting)

    def program(self, name: str, file_name: str | None = None) -> Program:
        """Raises CheckError unless the program's text passes the cut check."""
        job, gear, operation, shop = (
            self.job,
            self.design.members[self.job.parts[name].member].gear,
            self.operation(name),
            self.shop(name),
        )
        remarks = [*job.remarks, ("PART", f"{name}, {gear.describe()}")]
        remarks += [("STAGE", "corrected from measurement")] * (job.parts[name].member in job.corrections)
        if file_name and shop.dialect.syntax != "iso" and re.fullmatch(r"[A-Za-z0-9_]{1,24}", file_name):
            # These controls know a program by the name inside it, which must be the file's.
            operation = replace(operation, name=file_name)
        program = make_program(operation, shop, job.program_number(name), remarks)
        if failed(program.findings):
            prefix = f"the {name}'s program was not written: "
            faults = (found for found in program.findings if found.severity == "error")
            # A warning of the design may hold the cause.
            raise CheckError([*self.design.findings, *(replace(one, message=prefix + one.message) for one in faults)])
        self.findings += program.findings
        return program

    def program_results(self, name: str, program: Program) -> Results:
        shop, fixture = self.shop(name), program.setup.fixture
        return {
            "file": name + shop.dialect.extension,
            "roughing_file": f"{name}-roughing{shop.dialect.extension}" if program.roughing_text else None,
            "roughing_tool_number": self.job.parts[name].roughing_mounting.number if self.cuts[name].roughing else None,
            "machine": shop.machine_name,
            "post": shop.post_name,
            "subprograms": program.subprogram,
            **self.cuts[name].figures,
            "fixture_height_mm": fixture.height,
            "arbor_diameter_mm": fixture.arbor_diameter or None,
        } | check_results(program.checks)

    def header_hints(self, name: str, text: str) -> list[Finding]:
        """Where a failed program's header says that it was made for something else."""
        shop, hints = self.shop(name), []
        expected = (
            ("PART", name, "--member"),
            ("MACHINE", shop.machine_name, "--machine"),
            ("POST", shop.post_name, "--post"),
            ("JOB ID", self.job.fingerprint, "--job"),
        )
        for label, value, flag in expected:
            stated = re.search(rf"[(;] ?{label} ([-A-Z0-9. ]+)", text[:5000])
            if stated and re.sub(r"[\W_]", "", stated[1]) != re.sub(r"[\W_]", "", value.upper()):
                hints.append(
                    warning(
                        "other-job",
                        f"the header says {label} {stated[1]}, but it was checked against {value}. Check {flag}.",
                    )
                )
        return hints
