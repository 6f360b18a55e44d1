"""OBJ files as modellers write them."""

import numpy as np
import pytest

from swepwe import SwepweError, read_mesh
from swepwe.base.geometry import rotation_about
from swepwe.base.triangles import normals_and_areas, volume_of

TURN = rotation_about("x", 0.3) @ rotation_about("z", 1.1)
OUTLINES = {  # anticlockwise, with their areas
    "L": ([(4, 1), (1, 1), (1, 4), (0, 4), (0, 0), (4, 0)], 7),
    "arrow": ([(0, 0), (2, 1), (4, 0), (2, 4)], 6),
    "U with straight corners": ([(0, 0), (1, 0), (2, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)], 5),
    "hexagon": ([(0, 0), (2, 0), (3, 1), (2, 2), (0, 2), (-1, 1)], 6),
}


def prism(outline, frame=TURN, shift=0, index=lambda number, count: number):
    """Of height 2."""
    count = len(outline)
    corners = np.array([(x, y, z) for z in (0, 2) for x, y in outline]) @ frame + shift
    faces = [range(count)[::-1], range(count, 2 * count)]
    faces += [(k, (k + 1) % count, (k + 1) % count + count, k + count) for k in range(count)]
    lines = [f"v {x:.6f} {y:.6f} {z:.6f}" for x, y, z in corners]
    return "\n".join([*lines, *("f " + " ".join(str(index(k + 1, 2 * count)) for k in face) for face in faces), ""])


@pytest.fixture
def measured(tmp_path):
    def measure(content):
        (tmp_path / "a.obj").write_text(content, "utf-8")
        faces = read_mesh(tmp_path / "a.obj").faces
        return volume_of(faces), normals_and_areas(faces)[1].sum()

    return measure


@pytest.mark.parametrize("frame", [np.eye(3), TURN], ids=["upright", "turned"])
@pytest.mark.parametrize("name", OUTLINES)
def test_a_face_is_filled_from_any_first_corner(measured, name, frame):
    outline, area = OUTLINES[name]
    perimeter = np.linalg.norm(outline - np.roll(outline, 1, axis=0), axis=1).sum()
    for first in range(len(outline)):
        found = measured(prism(np.roll(outline, first, axis=0), frame))
        assert found == pytest.approx((2 * area, 2 * area + 2 * perimeter), rel=1e-5)


def test_negative_indices_count_back_from_their_face(measured):
    bodies = [
        prism(OUTLINES[name][0], shift=shift, index=lambda number, count: f"{number - count - 1}/-1/-1")
        for name, shift in (("L", 0), ("arrow", 10))
    ]
    assert measured("vt 0 0\nvn 0 0 1\n" + "g next\n".join(bodies))[0] == pytest.approx(26, rel=1e-5)


def test_comments_colours_and_joined_lines(measured):
    content = prism(OUTLINES["L"][0], np.eye(3), index=lambda number, count: f"{number}//1")
    content = content.replace("2.000000\n", "2.000000 0.5 0.5 0.5 # top\n").replace("3//1 ", "3//1 \\\n")
    assert measured("mtllib C:\\models\\\n" + content) == pytest.approx((14, 46))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (prism(OUTLINES["L"][0]) + "f 1 2 13\n", "line 21: 'f 1 2 13' names a vertex that is not there"),
        (prism(OUTLINES["L"][0]) + "f 0 1 2\n", "not there"),
        ("f -1 -2 -3\n" + prism(OUTLINES["L"][0]), "line 1: .* not there"),
        (prism(OUTLINES["L"][0]) + "f 1 2\n", "three vertices or more"),
        (prism([(0, 0), (3, 2), (3, 0), (0, 1)]), "crosses itself"),
        ("v 0 nan 0\n", "three finite numbers"),
        ("v 0 0 0\nsurf 0 1 0 1 1\n", "NURBS"),
    ],
    ids=lambda value: value[-12:],
)
def test_refusals_name_the_cause(measured, content, message):
    with pytest.raises(SwepweError, match=message):
        measured(content)
