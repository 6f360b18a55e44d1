"""Currents on solids, against NEC's near fields and the fields of its wires' own currents."""

import gzip
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import swepwe
from swepwe.base.solids import parse_solid
from swepwe.base.triangles import normals_and_areas, split
from swepwe.base.units import C0, Z0, Array
from swepwe.model.dipoles import Dipoles
from swepwe.model.pattern import Pattern
from swepwe.model.solids import Solids
from swepwe.simulation.fields import near_field
from swepwe.spherical.dipoles import dipole_far_field
from validation import nec
from validation.bench import Bench
from validation.full_wave import Solved, columns_of, reference_antenna, reference_folder, reference_pattern, with_noise
from validation.measures import error_db
from validation.own_antennas import OWN_ANTENNAS, own_antenna
from validation.table import Row, Target

TITLE = "Currents on solids: simulated by NEC, with noise 60 dB under the peak"

ANTENNA = "box:0.8,0.35,0.55@0,0,-0.1"
STRAY_SOURCES = {"rod": "wire:0.25,1.2,-0.6:0.75,1.2,-0.6", "side": "wire:0.02,0,0:0.02,-1.75,0"}


def wire_dipoles(folder: Path, name: str, last_tag: float = np.inf) -> Dipoles:
    """One for each of NEC's segments, along its wire."""
    deck = folder / f"nec/{name}.nec"
    cards = deck.read_text() if deck.exists() else gzip.decompress(deck.with_suffix(".nec.gz").read_bytes()).decode()
    wires = np.array([card.split()[2:9] for card in cards.splitlines() if card.startswith("GW")], float)
    ways = wires[:, 4:] - wires[:, 1:4]
    along = np.repeat(ways / np.linalg.norm(ways, axis=1, keepdims=True), wires[:, 0].astype(int), axis=0)
    table = columns_of(folder / f"nec/{name}.currents.csv.gz")
    moments, kept = along * (table[4] * (table[5] - 1j * table[6]))[:, None], table[0] <= last_tag
    return Dipoles(table[1:4].T[kept], moments[kept], 0 * moments[kept], frequency=C0)


def box_round(points: Array, clear: float = 0.2) -> str:
    sizes, centre = np.ptp(points, axis=0) + 2 * clear, (points.min(axis=0) + points.max(axis=0)) / 2
    return "box:{:.3f},{:.3f},{:.3f}@{:.3f},{:.3f},{:.3f}".format(*sizes, *centre)


def love_error(found: Solids, truth: Dipoles) -> float:
    normals, areas = normals_and_areas(found.faces)
    e, h = (field.T for field in near_field(truth, found.faces.mean(axis=1).T))
    root = np.sqrt(areas)[:, None]
    return error_db(
        root * np.stack([Z0 * found.J, found.M]), root * np.stack([Z0 * np.cross(normals, h), np.cross(e, normals)])
    )


def plane_error(found: Solids, antenna: Solved) -> float:
    return error_db(swepwe.aperture(found, antenna.planes[0].z, centre=(0, 0), **antenna.grid).E, antenna.planes[0].E)


def pattern_error(found: Solids | Pattern, truth: Pattern) -> float:
    root = np.sqrt(np.sin(np.radians(truth.theta)))
    return error_db(
        root * (found if isinstance(found, Pattern) else swepwe.far_field(found, like=truth)).E, root * truth.E
    )


def cap(pattern: Pattern, widest: float) -> Pattern:
    rows = pattern.theta[:, 0] <= widest
    return replace(pattern, theta=pattern.theta[rows], phi=pattern.phi[rows], E=pattern.E[:, rows])


def write_stl(path: Path, faces: Array) -> None:
    records = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["corners"] = faces
    path.write_bytes(bytes(80) + len(faces).to_bytes(4, "little") + records.tobytes())


def cleaned(folder: Path, name: str, antenna: str | None = ANTENNA) -> tuple[float, float]:
    """The pattern's error against the antenna's own wires: untreated, and with the stray source switched off."""
    pattern = reference_pattern(folder, f"cable/{name}")
    own = dipole_far_field(wire_dipoles(folder, f"cable/{name}", 4), np.radians(pattern.theta), np.radians(pattern.phi))
    found = swepwe.currents(pattern, [antenna, STRAY_SOURCES[name]] if antenna else None)
    off = found.names.splitlines()[1:]
    return pattern_error(pattern, replace(pattern, E=own)), pattern_error(
        swepwe.switch_off(found, off), replace(pattern, E=own)
    )


def _in_boxes(bench: Bench, antennas: dict[str, Solved], folder: Path | None) -> Iterator[Row]:
    for name, antenna in antennas.items():
        pattern, box = with_noise(antenna.pattern), box_round(antenna.wires)
        found = swepwe.currents(pattern, box)
        bench.plot(name.replace(" ", "-"), [found], "--units wl")
        yield Row(f"{name}: field at λ/4, dB", plane_error(found, antenna), target=Target(high=-25))
        error = pattern_error(swepwe.currents(cap(pattern, 120), box), antenna.pattern)
        yield Row(
            f"{name}: whole pattern from 120°, dB",
            error,
            target=Target(high=-25) if name in ("patch", "handset") else None,
        )
        if folder:
            yield Row(
                f"{name}: Love's currents, dB",
                love_error(found, wire_dipoles(folder, f"near/{name}")),
                target=Target(high=-20),
            )
            write_stl(bench.folder / "box.stl", split(parse_solid(box).triangles(1.0), 0.03) * 1e3)
            meshed = swepwe.currents(pattern, swepwe.read_mesh(bench.folder / "box.stl", "mm"))
            yield Row(
                f"{name}: the box as a fine STL, against the box, dB",
                love_error(meshed, found.dipoles),
                target=Target(high=-25),
            )


def _stray_sources(bench: Bench, folder: Path) -> Iterator[Row]:
    places = {
        name: swepwe.locate(reference_pattern(folder, f"cable/{name}")).others for name in ("clean", "rod", "side")
    }
    yield Row("`locate`: other radiators on the clean antenna", len(places["clean"]), target=Target(0, 0), decimals=0)
    miss = min((np.linalg.norm([o.x - 0.5, o.y - 1.2, o.z + 0.6]) for o in places["rod"]), default=np.inf)
    yield Row("`locate`: miss of the rod, λ", float(miss), target=Target(high=0.2), decimals=2)
    miss = min(
        (np.linalg.norm([o.x - 0.02, o.y - np.clip(o.y, -1.75, 0), o.z]) for o in places["side"]), default=np.inf
    )
    yield Row("`locate`: miss of the cable, λ", float(miss), target=Target(high=0.3), decimals=2)
    before, after = cleaned(folder, "rod")
    yield Row("The rod switched off, dB", after, target=Target(high=-35), remark=f"Untreated: {before:.1f} dB.")
    yield Row(
        "The same with the solids that `locate` finds, dB", cleaned(folder, "rod", None)[1], target=Target(high=-35)
    )
    before, after = cleaned(folder, "side")
    yield Row(
        "The cable switched off: gain, dB", before - after, target=Target(low=5), remark=f"Untreated: {before:.1f} dB."
    )


def run(bench: Bench) -> Iterator[Row]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", swepwe.SwepweWarning)  # a warning excuses no error here
        if folder := reference_folder():
            yield from _in_boxes(
                bench, {name: reference_antenna(folder, name) for name in ("patch", "handset", "horn")}, folder
            )
            yield from _stray_sources(bench, folder)
        if nec.available():
            yield from _in_boxes(bench, {f"own {name}": own_antenna(name) for name in OWN_ANTENNAS}, None)
