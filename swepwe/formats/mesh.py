"""A closed surface from an STL or OBJ file, checked and mended by trimesh."""

import io
import logging
from typing import Any

import numpy as np

from swepwe.base.messages import SwepweError, about, check_choice, report, warn
from swepwe.base.solids import Mesh
from swepwe.base.triangles import volume_of
from swepwe.base.units import LENGTH_UNITS, show_length
from swepwe.formats.obj import read_obj
from swepwe.formats.text.decoding import FilePath, read_bytes, text_of

_STL_HEADER, _STL_FACE = 84, 50  # bytes


def read_mesh(path: FilePath, unit: str = "m") -> Mesh:
    """Small holes are closed, and faces that point inwards are turned."""
    check_choice("unit", unit, filter(None, LENGTH_UNITS))
    name, content = read_bytes(path)
    with about(name):
        mesh = _parsed(name, content)
        mesh.merge_vertices(merge_tex=True, merge_norm=True)
        mesh.update_faces(mesh.unique_faces() & (mesh.faces != np.roll(mesh.faces, 1, axis=1)).all(axis=1))
        # A sliver with no area may be all that joins a corner on a straight side to the next face.
        if _open_edges(mesh):
            mesh.update_faces(mesh.nondegenerate_faces())
        if len(mesh.faces) < 4 or not np.isfinite(mesh.vertices).all():
            raise SwepweError("it holds no surface: there are fewer than four faces, or corners that are not numbers.")
        if _open_edges(mesh):
            mesh.fill_holes()
            if count := _open_edges(mesh):
                raise SwepweError(
                    f"the mesh is open: {count} edges belong to only one face. Close it, or give a box round it."
                )
            warn(f"{name}: the mesh was open, and its holes have been closed.")
        if not mesh.is_winding_consistent or mesh.body_count > 1 or mesh.volume < 0:
            before = np.array(mesh.faces)
            mesh.fix_normals(multibody=True)
            if turned := int((before != mesh.faces).any(axis=1).sum()):
                warn(f"{name}: {turned} of its {len(before)} faces were inside-out, and have been turned.")
        faces = np.array(mesh.triangles)[mesh.nondegenerate_faces()] * LENGTH_UNITS[unit]
        if not len(faces) or not volume_of(faces) > 1e-9 * np.ptp(faces) ** 3:
            raise SwepweError("the mesh encloses no volume. Give a sheet some thickness.")
    sizes = " × ".join(map(show_length, np.ptp(faces, axis=(0, 1))))
    report(f"{name}: {len(faces)} faces, {sizes} (--unit overrides)")
    return Mesh(name.replace("\\", "/").rpartition("/")[2].replace("\n", " "), faces)


def _parsed(name: str, content: bytes) -> Any:
    """The kind is told by the content. Text is decoded here, so that no library guesses or follows a link in it."""
    try:
        import trimesh
    except ImportError:
        raise SwepweError('a mesh needs the library trimesh. Install it with: pip install "swepwe[mesh]"') from None
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    if len(content) != _STL_HEADER + _STL_FACE * int.from_bytes(content[_STL_HEADER - 4 : _STL_HEADER], "little"):
        try:
            text = text_of(name, content)
        except SwepweError as error:
            raise SwepweError(f"it is no STL or OBJ file, or a binary STL that is cut short ({error})") from None
        lines = [line.strip().lower() for line in text.lines]
        if not any(line.startswith("facet") for line in lines):
            return trimesh.Trimesh(*read_obj(text))
        wanted = ("facet", "outer", "vertex", "endloop", "endfacet")
        body = "\n".join(" ".join(words) for line in lines if (words := line.split()) and words[0] in wanted)
        content = f"solid a\n{body}\nendsolid a\n".encode()
    try:
        return trimesh.load(io.BytesIO(content), "stl", force="mesh", skip_materials=True)
    except Exception as error:  # the library raises many kinds
        raise SwepweError(f"it is not a readable STL file ({error}).") from None


def _open_edges(mesh: Any) -> int:
    return int(np.sum(np.unique(mesh.edges_sorted, axis=0, return_counts=True)[1] % 2))
