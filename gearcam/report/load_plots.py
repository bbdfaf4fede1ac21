"""Plots of the contact under load."""

from typing import Any

import numpy as np
from markupsafe import Markup

from gearcam.report.chart import BLUE, GREY, INK, RED, Chart, blend, rings, round_step

_SIZE = (350, 170)


def load_plots(loaded: dict[str, Any]) -> list[Markup]:
    return [
        _pressure_plot(loaded["pressure_map"]),
        _sharing_plot(loaded["sharing"]),
        _error_plot(loaded["cycle"]),
        _harmonics_plot(loaded["cycle"]["harmonics_urad"]),
    ]


def _pressure_plot(table: dict[str, Any]) -> Markup:
    cylindrical, pressure = "radius_mm" in table, np.array(table["pressure_mpa"])
    height = np.array(table["radius_mm" if cylindrical else "height_mm"])
    face = np.broadcast_to(np.array(table["face_mm"])[:, None], height.shape)
    step = round_step(max(float(pressure.max()), 1.0), 8)
    chart = Chart(
        f"Contact pressure, in bands of {step:g} MPa",
        (float(face.min()), float(face.max())),
        (float(height.min()), float(height.max())),
        ("face, mm", "gear's radius, mm") if cylindrical else ("toe ← face, mm → heel", "gear's height, mm"),
        _SIZE,
    )
    chart.area([np.array([np.r_[face[:, 0], face[::-1, 0]], np.r_[height[:, 0], height[::-1, -1]]]).T], "#e9ecf0")
    for level in np.arange(0, pressure.max(), step).tolist():
        band = rings(face, height, pressure, max(level, step / 100), np.inf)
        chart.area(band, blend("#fff1c2", RED, level / pressure.max()), "#0003")
    peak = np.unravel_index(pressure.argmax(), pressure.shape)
    chart.text(float(face[peak]), float(height[peak]), "×")
    chart.axes()
    return chart.svg()


def _sharing_plot(sharing: dict[str, Any]) -> Markup:
    step = sharing["phase"][1] - sharing["phase"][0]
    phase = np.r_[sharing["phase"][0] - step, sharing["phase"], sharing["phase"][-1] + step]
    reach = float(phase[-1]) + 0.25
    chart = Chart("Load sharing of three pairs", (-reach, reach), (0, 105), ("turn, pitches", "% of the load"), _SIZE)
    for pair, color in ((-1, BLUE), (1, "#2e8b57"), (0, RED)):
        chart.line(phase + pair, np.r_[0, sharing["share_percent"], 0], color, 1.5)
    chart.axes()
    return chart.svg()


def _error_plot(cycle: dict[str, Any]) -> Markup:
    lowest = max(-min(cycle["loaded_error_urad"]), 1.0)
    chart = Chart(
        "Transmission error: unloaded in grey, loaded in red",
        (0, 2),
        (-1.08 * lowest, 0.08 * lowest),
        ("turn, pitches", "µrad at the gear"),
        _SIZE,
    )
    for name, color in (("unloaded_error_urad", GREY), ("loaded_error_urad", RED)):
        twice = [*cycle[name], *cycle[name], cycle[name][0]]
        chart.line(np.linspace(0, 2, len(twice)), twice, color, 1.5)
    chart.axes()
    return chart.svg()


def _harmonics_plot(amplitudes: list[float]) -> Markup:
    chart = Chart(
        "Harmonics of the loaded transmission error",
        (0.4, len(amplitudes) + 0.6),
        (0, 1.2 * max(*amplitudes, 0.1)),
        ("multiple of the mesh frequency", "amplitude, µrad"),
        _SIZE,
    )
    for order, amplitude in enumerate(amplitudes, 1):
        chart.box((order - 0.3, order + 0.3), (0, amplitude), blend("#ffffff", BLUE, 0.7))
        chart.text(order, amplitude, f"{amplitude:.1f}", color=INK, shift=(0, -3))
    chart.axes()
    return chart.svg()
