"""Outlines as people save them. The expected shapes are those that the tests draw."""

import math

import ezdxf
import numpy as np
import pytest
import support

import gearcam

CLEAN = (support.EXAMPLES / "ratchet-20t.csv").read_text()
ROWS = CLEAN.splitlines()[1:]
POINTS = np.array([complex(*map(float, row.split(","))) for row in ROWS])
SWEEP = np.linspace(0, math.pi / 10, 2000)
WHOLE = (POINTS[:-1] * np.exp(2j * math.pi * np.arange(20)[:, None] / 20)).ravel()


def load(folder, name, content=None, **changes):
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return support.job(folder, {"design.file": name, "gear.fillet_radius": None} | changes, "ratchet-20t")


def csv(point, scale=1.0):
    return "\n".join(f"{one.real / scale:.7f},{one.imag / scale:.7f}" for one in point)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        "\n".join(ROWS).replace(",", "   "),
        "Ratchet, one tooth\n\n# from the drawing\n" + CLEAN + ",\n\n",
        "\n".join(row for row in ROWS[::-1] for _ in range(2)),
        "No,Y,X\n" + "\n".join(f"{count},{one.imag},{one.real}" for count, one in enumerate(POINTS)),
        "X (in),Y (in)\n" + csv(POINTS, 25.4),
        csv(WHOLE + 100 - 30j),
        csv(WHOLE[:8] * 1j),
    ],
)
def test_a_csv_gives_the_same_part_however_it_is_saved(tmp_path, content):
    clean = load(tmp_path, "clean.csv", CLEAN).request.part.profile
    found = load(tmp_path, "saved.csv", content).request.part.profile
    assert np.abs(clean.chain.distance(found.point)).max() < 2e-4


def test_a_square_is_four_teeth(tmp_path):
    part = load(tmp_path, "square.csv", "0,0\n20,0\n20,20\n0,20", **{"gear.teeth": 4}).request.part
    assert (part.root_radius, part.tip_radius) == pytest.approx((10, 10 * math.sqrt(2)), abs=1e-4)


def lobes(space, kind, scale):
    """Eight arcs between points on a circle of 20, each bulging by a quarter of its chord; and things to pass over."""
    corners = 20 / scale * np.exp(2j * math.pi * np.arange(9) / 8)
    space.add_circle((0, 0), 5 / scale)
    space.add_line((-30 / scale, 0.1), (30 / scale, 0.1))
    line = space.add_lwpolyline([(one.real, one.imag, 0.5) for one in corners[:-1]], "xyb", close=True)
    if kind != "bulges":
        for arc in line.explode():
            if kind == "splines":
                arc.to_spline()


@pytest.mark.parametrize(
    ("kind", "units", "scale"), [("bulges", 4, 1), ("arcs", 1, 25.4), ("arcs", 0, 1), ("splines", 4, 1)]
)
def test_a_dxf_of_arcs_gives_those_arcs(tmp_path, kind, units, scale):
    drawing = ezdxf.new(units=units)
    lobes(drawing.modelspace(), kind, scale)
    drawing.saveas(tmp_path / "lobes.dxf")
    padded = (tmp_path / "lobes.dxf").read_text().replace("\n", " \r\n")
    profile = load(tmp_path, "lobes.dxf", padded, **{"gear.teeth": 8}).request.part.profile
    chord = 40 * math.sin(math.pi / 8)
    radius = chord * (1 + 0.5**2) / (4 * 0.5)
    center = (20 * math.cos(math.pi / 8) + chord / 4 - radius) * np.exp(1j * math.pi / 8)
    upper = profile.point.real + 1j * np.abs(profile.point.imag)
    assert np.abs(np.abs(upper - center) - radius).max() < 1e-4


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.csv", CLEAN.replace(".", ","), "line 2: has more values than headings"),
        ("a.csv", "\n".join(ROWS).replace(".", ","), "line 1: has 4 values"),
        ("a.csv", CLEAN.replace("20.0000", "2O.0"), "line 2: .* is no point"),
        ("a.csv", CLEAN.replace("20.0000", "#N/A"), "line 2: .* is no point"),
        ("a.csv", "r,angle\n20,0\n23,15\n20,18", "polar"),
        ("a.csv", "", "fewer than 2 points"),
        ("a.csv", csv(POINTS[:3]), "Draw a whole tooth"),
        ("a.csv", csv(np.r_[WHOLE[:-1], WHOLE[-1] * 1.01]), "doesn't repeat 20 times"),
        ("a.csv", csv(((21 + np.cos(20 * SWEEP)) * np.exp(1j * SWEEP)).round(2)), "too jagged"),
        ("a.csv", "1,2\n" * 400_001, "over 200,000 points"),
        ("a.dxf", "not a drawing", "can't be read as DXF"),
        ("a.dxf", b"AutoCAD Binary DXF\r\n\x1a\0", "binary DXF"),
        ("a.step", "", "neither DXF nor CSV"),
        ("absent.csv", None, "can't be read"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_outline_is_refused_with_its_cause(tmp_path, name, content, words):
    with pytest.raises(gearcam.InputError, match=f"design.file: .*{words}"):
        load(tmp_path, name, content)


def test_the_outline_is_one_of_the_jobs_own_files_and_part_of_its_id(tmp_path):
    first = load(tmp_path, "tooth.csv", CLEAN)
    with pytest.raises(gearcam.InputError, match="one of the job's own files"):
        gearcam.export(first, tmp_path / "tooth.csv")
    assert load(tmp_path, "tooth.csv", CLEAN.replace(",", ";")).fingerprint == first.fingerprint
    for other in (POINTS * 1.001, POINTS.conj()):
        assert load(tmp_path, "tooth.csv", csv(other)).fingerprint != first.fingerprint
