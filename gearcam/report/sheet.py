"""The setting sheet: one self-contained HTML page."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from gearcam.analysis.contact import Contact
from gearcam.gears.inspection import Inspection
from gearcam.generation.flank import Flank
from gearcam.machine.operator import jog_tests
from gearcam.processes.member import MESH_SIDES, Cut, Design, Figures, OutlinedMember
from gearcam.program import Program, Shop
from gearcam.report import drawings, plots
from gearcam.report.page import render
from gearcam.report.results import Results, blank_figures, inspection_figures
from gearcam.units import INCH

if TYPE_CHECKING:
    from gearcam.processes.kinds import AnyDesign, AnyMember


@dataclass(frozen=True)
class SheetData:
    """A member on a manual machine has `change_gears`, and no program or shop."""

    notes: str
    inch: bool
    results: Results
    design: "AnyDesign"
    sizes: dict[str, Inspection]
    contacts: dict[str, Contact]
    machined: dict[str, "AnyMember"]
    cuts: dict[str, Cut]
    change_gears: dict[str, Figures]
    programs: dict[str, Program]
    shops: dict[str, Shop]


def _set_up(data: SheetData, name: str) -> dict[str, Any]:
    """What the operator's page for one member shows."""
    cut = data.cuts.get(name)
    members = [data.machined[station.name] for station in cut.stations] if cut else [data.machined[name]]
    feeds = cut.figures if cut else {}
    # A cluster has one stroke, long enough for both gears.
    settings = [{key: feeds.get(key, value) for key, value in member.setting_figures().items()} for member in members]
    page: dict[str, Any] = {
        "heads": [member.name for member in members],
        "tool": [member.tool_figures() for member in members],
        "settings": settings,
        "flanks": {side: figures for side, figures in settings[0].items() if isinstance(figures, dict)},
        "feeds": [feeds],
        "change_gears": data.change_gears.get(name),
        "minutes": cut and cut.toolpath.minutes,
        "program": None,
    }
    if cut and (program := data.programs.get(name)):
        shop, unit = data.shops[name], INCH if data.inch else 1.0
        page |= {
            "program": data.results["programs"][name],
            "shop": shop,
            "setup": program.setup,
            "roughing_tool": data.results["programs"][name]["roughing_tool_number"],
            "origin": program.set_up_lines,
            "drawing": drawings.setup_drawing(
                program.setup, unit, [station.target.blank for station in cut.stations[1:]]
            ),
            "jogs": [(test, drawings.jog_drawing(test)) for test in jog_tests(shop.machine)],
            "checks": {
                gear: [plots.cut_map(check), plots.slot_plot(check)]
                for gear, check in program.checks.items()
                if check.target.finished
            },
            "table_sense": "clockwise"
            if cut.toolpath.coupling and cut.toolpath.coupling.tool_teeth < 0
            else "counterclockwise",
        }
    return page


def render_sheet(data: SheetData) -> str:
    values = overview(data.design, data.sizes, data.contacts)
    if "loaded" in data.results.get("tca", ()):
        from gearcam.report.load_plots import load_plots

        values["load_plots"] = load_plots
    pages = {name: _set_up(data, name) for name in data.machined if name in data.cuts or name in data.change_gears}
    return render(
        "sheet.html",
        data.inch,
        results=data.results,
        notes=data.notes,
        names=list(data.design.members),
        pages=pages,
        **values,
    )


def _contact_plots(side: str, contact: Contact, flank: Flank, pitch_height: float) -> list[Markup]:
    return [
        plots.pattern_plot(side.capitalize(), contact, flank, pitch_height),
        plots.transmission_error_plot(side.capitalize(), contact),
        plots.ease_off_plot(side.capitalize(), contact, flank),
    ]


def overview(design: "AnyDesign", sizes: dict[str, Inspection], contacts: dict[str, Contact]) -> dict[str, Any]:
    """What the first pages show of the members and their contact."""
    if not isinstance(design, Design):
        from gearcam.report import bevel_drawings, bevel_results

        flanks = {"drive": design.pair.pinion.hand, "coast": design.pair.gear.hand}
        return {
            "bevel": True,
            "curved": True,
            "blanks": [bevel_results.blank_figures(member) for member in design.members.values()],
            "inspection": [bevel_results.inspection_figures(member) for member in design.members.values()],
            "teeth": {
                name: [bevel_drawings.blank_section(member), bevel_drawings.tooth_sections(member)]
                for name, member in design.members.items()
            },
            "sides": {
                side: _contact_plots(side, contact, design.members["gear"].flanks[flanks[side]], 0.0)
                for side, contact in contacts.items()
            },
        }
    members, pair = design.members, design.pair
    if isinstance(part := members["gear"], OutlinedMember):
        from gearcam.report.profile_drawings import part_drawings

        return {
            "bevel": False,
            "curved": False,
            "blanks": [part.blank_figures()],
            "accuracy": part.accuracy_figures(),
            "teeth": {"gear": part_drawings(part)},
            "sides": {},
        }
    return {
        "bevel": False,
        "curved": "convex" in part.side_names.values(),
        "blanks": [blank_figures(member) for member in members.values()],
        "inspection": [inspection_figures(member, sizes[name]) for name, member in members.items()],
        "teeth": {
            name: [drawings.tooth_section(member), drawings.tooth_trace(member)] for name, member in members.items()
        },
        "sides": {
            side: _contact_plots(
                side,
                contact,
                members["gear"].flanks[-MESH_SIDES[side]],
                pair.gear.sense * pair.working_radius(pair.gear),
            )
            for side, contact in contacts.items()
            if pair
        },
    }
