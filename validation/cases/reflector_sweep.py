"""Dents of all depths and widths, and the rims of offset dishes with bright feeds, on seeds that set no constant."""

from collections.abc import Iterator

import numpy as np

import swepwe
from swepwe.base.messages import SwepweError, doubts, quietly
from swepwe.base.units import C0
from swepwe.model.dipoles import Dipoles
from swepwe.model.modes import Modes
from swepwe.model.surface import Surface
from swepwe.simulation.errors import noisy_modes
from swepwe.simulation.reflector import Bump, Obstacles, Paraboloid, reflector
from swepwe.spherical.dipoles import degree_for, dipole_modes
from validation.bench import Bench
from validation.table import Row, Target

TITLE = "Reflectors: simulated dents of 0.02 to 0.4 λ, and rims beside a bright feed, with -60 to -40 dB of noise"

DISHES = {
    "Centred": (10e9, Paraboloid(0.55, 0.27, -0.275), None),
    "Offset": (14e9, Paraboloid(0.45, 0.3, 0.06), None),
    "Offset with feed and arm": (12e9, Paraboloid(0.5, 0.3, 0.05), Obstacles(-14, 0.05, arm=0.025)),
    "Centred with feed and struts": (11e9, Paraboloid(0.6, 0.27, -0.3), Obstacles(-20, 0.06, 3, 0.01)),
}
HEIGHTS = 0.02, 0.05, 0.15, 0.4  # wavelengths
WIDTHS = 0.12, 0.22, 1 / 3  # of the diameter, at half the height
RIMS = 40


def measured(antenna: Dipoles, rng: np.random.Generator) -> Modes:
    return noisy_modes(dipole_modes(antenna, degree_for(antenna.k * antenna.reach, 3)), rng.uniform(-60, -40), rng)


def mapped(modes: Modes, dish: Paraboloid, route: int, good: Modes | None = None) -> tuple[Surface | None, bool]:
    """From modes, a pattern or a spectrum, or by `diagnose`; and whether a warning or a refusal came with it."""
    vertex = (-dish.rim_centre).tolist()
    with quietly(), doubts() as said:
        try:
            if route == 3:
                told = swepwe.diagnose(modes, reference=good, focal_length=dish.focal_length, vertex=vertex)
                return told.sets[0].surface, any(check.kind == "surface" for check in told.quality)
            source = modes if route == 0 else swepwe.far_field(modes) if route == 1 else swepwe.spectrum(modes)
            found = swepwe.surface(source, dish.focal_length, reference=good, vertex=vertex)
        except SwepweError:
            return None, True
    return found, bool(said)


def dents(name: str, rng: np.random.Generator) -> Iterator[Row]:
    frequency, dish, obstacles = DISHES[name]
    good = measured(reflector(frequency, dish, obstacles=obstacles), rng)
    sound, _ = mapped(good, dish, 0)
    assert sound
    outcomes: dict[str, list[tuple[float, bool]]] = {"ideal": [], "reference": []}
    for index, (height, width) in enumerate((height, width) for width in WIDTHS for height in HEIGHTS):
        place = dish.diameter * (0.45 - width / 2) * np.sqrt(rng.random()) * np.exp(2j * np.pi * rng.random())
        bump = Bump(
            place.real, place.imag, rng.choice([-1, 1]) * height * C0 / frequency, width * dish.diameter / 2.355
        )
        modes = measured(reflector(frequency, dish, bumps=[bump], obstacles=obstacles), rng)
        for against, reference in ("ideal", None), ("reference", good):
            found, warned = mapped(modes, dish, (index + index // 4) % 4, reference)
            listed = swepwe.surface_figures(found)["dents"] if found else []
            is_one = found and len(listed) == 1 and shadowed(found) < shadowed(sound) + 0.02
            outcomes[against].append((listed[0]["height"] / bump.height - 1 if is_one else np.inf, warned))
    for against, results in outcomes.items():
        errors, warned = np.array(results).T
        right, title = abs(errors) <= 0.25, f"{name}, against the {against}"
        # Without a reference, a broad dent under the feed and its struts is not told from their waves.
        target = None if obstacles and obstacles.struts and against == "ideal" else Target(len(results), len(results))
        yield Row(f"{title}: of {len(results)}, one dent within 25 %", right.sum(), target=target, decimals=0)
        yield Row(f"{title}: the worst of those, % off", 100 * max(errors[right], key=abs))
        yield Row(f"{title}: others with no warning", np.sum(~right & (warned == 0)), decimals=0)


def shadowed(found: Surface) -> float:
    return float(sum(shadow["share"] for shadow in swepwe.surface_figures(found)["blockage"]))


def rims(rng: np.random.Generator) -> Iterator[Row]:
    misses, invented = [], 0
    for _ in range(RIMS):
        dish = Paraboloid(0.4, rng.uniform(0.16, 0.4), rng.uniform(0, 0.1))
        feed = Obstacles(rng.uniform(-25, -3), rng.uniform(0.03, 0.08), 1, 0.02, 0.03)
        antenna = reflector(rng.uniform(6e9, 18e9), dish, taper=rng.uniform(-20, -6), obstacles=feed)
        found, _ = mapped(measured(antenna, rng), dish, 0)
        if found is None:
            misses.append(np.inf)
            continue
        radius = np.hypot(found.x, found.y[:, None]) / (dish.diameter / 2)
        misses.append(max(radius[found.weight > 0].max() - 1, 1 - radius[found.weight == 0].min()))
        invented += bool(swepwe.surface_figures(found)["dents"])
    name = f"{RIMS} offset dishes of 400 mm"
    yield Row(f"{name}: the map's edge from the rim, worst, % of the radius", 100 * max(misses), target=Target(high=10))
    yield Row(f"{name}: the same, median", 100 * float(np.median(misses)))
    yield Row(f"{name}: with a false dent", invented, decimals=0)


def run(bench: Bench) -> Iterator[Row]:
    yield from rims(np.random.default_rng(200))
    for seed, name in enumerate(DISHES, start=201):
        yield from dents(name, np.random.default_rng(seed))
