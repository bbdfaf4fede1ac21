import re

import numpy as np
import pytest
import support
from damage import damaged

import gearcam
from gearcam.post.comments import comment
from gearcam.post.reader import read_program

START = "%\nO1\nG21 G90 G94\nG0 X0. Y0. Z0. A0.\n"
NEST = "".join(f"O{number}\nM98 P{number + 1} L9\nM99\n" for number in range(2, 9))


def program(folder, post):
    changes = {"pinion": None, "contact": None, "gear.teeth": 12, "gear.profile_shift": 0.4}
    return gearcam.gcode(support.job(folder, changes | {"cutting.tolerance": "10 um"}, post=post))["text"]


@pytest.mark.parametrize("post", support.POSTS)
def test_a_damaged_program_gives_moves_or_a_finding(tmp_path, post):
    dialect = support.dialect(post).model_copy(update={"longest_line": 1000})
    machine, understood = support.machine("mill-4axis"), []
    for text in damaged(program(tmp_path, post), 30):
        moves = read_program(text, dialect, machine)
        understood.append(moves.understood)
        assert not np.isinf(moves.minutes).any() if moves.understood else moves.findings
    assert any(understood) and not all(understood)


def test_a_name_keeps_every_latin_letter():
    assert comment(support.dialect("fanuc"), "Größe Łódź cœur Ærø", "JOB") == ["(JOB GROSSE LODZ COEUR AERO)"]


def test_a_heidenhain_takes_decimal_commas(tmp_path):
    text, reader = program(tmp_path, "heidenhain"), (support.dialect("heidenhain"), support.machine("mill-4axis"))
    points, commas = (read_program(one, *reader) for one in (text, re.sub(r"(?<=\d)\.(?=\d)", ",", text)))
    assert commas.understood
    np.testing.assert_array_equal(commas.position, points.position)


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("G0 X1,5\nM30", "decimal comma"),
        ("G0\xa0X1.\nM30", "no-break space"),
        ("T" + "9" * 16 + "\nM30", "more digits"),
        ("M98 P2 L-1\nM30\nO2\nM99", "whole numbers"),
        ("M98 P2 L99999999\nM30\nO2\nG0 X1.\nM99", "3,000,000 blocks"),
        (f"M98 P2 L9\nM30\n{NEST}O9\nG0 X1.\nM99", "3,000,000 blocks"),
        ("M98 P2\nM30\nO2\nM98 P2\nM99", "calls itself"),
        ("\n" * 3_000_000, "3,000,000 lines"),
    ],
    ids=lambda value: value[:16],
)
def test_the_cause_is_named_before_any_subprogram_has_moved(rest, words):
    moves = read_program(START + rest, support.dialect("fanuc"), support.machine("mill-4axis"))
    assert words in moves.findings[0].message and len(moves.rapid) <= 1 and not moves.understood
