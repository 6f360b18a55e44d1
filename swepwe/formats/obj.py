"""Wavefront OBJ files as triangles.

trimesh's own reader fans concave faces out over their notches, and counts negative indices from the end of the file.
"""

import re
from collections.abc import Iterator

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.units import Array
from swepwe.formats.text.decoding import Text, split_numbers

_INDEX = re.compile(r"([-+]?\d{1,12})(?:/[-+\d/]*)?")
_STRAIGHT = 1e-6  # radians: a smaller bend is the rounding of its corners


def read_obj(text: Text) -> tuple[Array, Array]:
    """The vertices `[vertex, 3]`, and the indices `[face, 3]` of each triangle's."""
    vertices: list[list[float]] = []
    by_size: dict[int, dict[int, list[int]]] = {}  # the corners of each face, by their number and then by its line
    for line, keyword, words in _statements(text):
        if keyword == "v":
            vertices.append(_vertex(text, line, words))
        elif keyword == "f":
            by_size.setdefault(len(words), {})[line] = _face(text, line, words, len(vertices))
        elif keyword == "surf":
            raise text.error("it holds free-form surfaces (NURBS). Export it as a polygon mesh.", line)
    points = np.array(vertices).reshape(-1, 3)
    triangles = [np.empty((0, 3), int)]
    for faces in by_size.values():
        triangles += _triangles(text, points, np.array(list(faces.values())), list(faces))
    return points, np.concatenate(triangles)


def _statements(text: Text) -> Iterator[tuple[int, str, list[str]]]:
    """A backslash joins a line to the next."""
    words: list[str] = []
    for line in text.filled.tolist():
        content = text.lines[line].partition("#")[0].rstrip()
        if not words:
            start = line
        words += content.removesuffix("\\").split()
        # The name of a group or of a material's folder may end in a backslash too.
        if words and not (content.endswith("\\") and words[0].lower() in ("v", "f")):
            yield start, words[0].lower(), words[1:]
            words = []
    if words:
        raise text.error("the file is cut short: its last line goes on.", start)


def _vertex(text: Text, line: int, words: list[str]) -> list[float]:
    """A weight or a colour may follow."""
    numbers = split_numbers(" ".join(words))
    if not numbers or len(numbers) < 3 or not max(map(abs, numbers)) < 1e50:
        raise text.error(f"a vertex needs three finite numbers, but this is {text.quote(line)}.", line)
    return numbers[:3]


def _face(text: Text, line: int, words: list[str], count: int) -> list[int]:
    """A negative index counts back from the `count` vertices that stand above the face."""
    indices = [int(match[1]) for word in words if (match := _INDEX.fullmatch(word))]
    if len(indices) < max(len(words), 3):
        raise text.error(f"a face needs the numbers of three vertices or more, but this is {text.quote(line)}.", line)
    return [index + count if index < 0 else index - 1 for index in indices]


def _triangles(text: Text, points: Array, faces: Array, lines: list[int]) -> list[Array]:
    """Of faces that have one number of corners."""
    if (stray := ((faces < 0) | (faces >= len(points))).any(axis=1)).any():
        line = lines[stray.argmax()]
        raise text.error(
            f"{text.quote(line)} names a vertex that is not there. The file has {len(points)}, counted from 1.", line
        )
    if faces.shape[1] == 3:
        return [faces]
    convex = _is_convex(points[faces])
    triangles = [faces[convex][:, [0, corner, corner + 1]] for corner in range(1, faces.shape[1] - 1)]
    for face in np.flatnonzero(~convex):
        ears = _ears(points[faces[face]])
        if ears is None:
            raise text.error("the outline of this face crosses itself. Export the mesh as triangles.", lines[face])
        triangles.append(faces[face][ears])
    return triangles


def _is_convex(polygons: Array) -> Array:
    """For each of `[polygon, corner, 3]`: whether it goes round once, and turns the same way at every corner."""
    sides = np.roll(polygons, -1, axis=1) - polygons
    following = np.roll(sides, -1, axis=1)
    normals = np.cross(polygons - polygons[:, :1], sides).sum(axis=1, keepdims=True)
    normals /= np.maximum(np.linalg.norm(normals, axis=2, keepdims=True), 1e-300)
    turns = np.arctan2((np.cross(sides, following) * normals).sum(axis=2), (sides * following).sum(axis=2))
    return (turns.min(axis=1) > _STRAIGHT) & (turns.sum(axis=1) < 3 * np.pi)


def _ears(polygon: Array) -> Array | None:
    """The triangles `[face, 3]` that fill a polygon `[corner, 3]`, wound as it is. None if it crosses itself."""
    try:
        from mapbox_earcut import triangulate_float64
    except ImportError:
        raise SwepweError(
            'concave faces need the library mapbox-earcut. Install it with: pip install "swepwe[mesh]"'
        ) from None
    centred = polygon - polygon.mean(axis=0)
    flat = centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
    ears = triangulate_float64(flat, np.array([len(flat)], np.uint32)).astype(int).reshape(-1, 3)
    whole, parts = _area(flat), _area(flat[ears])
    if abs(abs(parts).sum() - abs(whole)) > 1e-6 * np.ptp(flat) ** 2:
        return None
    return ears if whole * parts.sum() > 0 else ears[:, ::-1]


def _area(corners: Array) -> Array:
    """Of polygons `[..., corner, 2]`; positive if anticlockwise."""
    x, y = np.moveaxis(corners, -1, 0)
    return (x * np.roll(y, -1, axis=-1) - y * np.roll(x, -1, axis=-1)).sum(axis=-1) / 2
