"""Where users wait: a large scan, a picture, the focus, currents from a scan, and many small sets."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import swepwe
from benchmarks.core import SIZE, STEP, large_horn
from benchmarks.measure import ROOT, START, seconds, shell, show, show_over
from swepwe.base.geometry import centred_axis
from swepwe.base.messages import quietly
from swepwe.base.units import C0, Z0, Array
from swepwe.simulation.errors import noisy_samples
from validation.full_wave import reference_folder
from validation.measures import error_db

DISTANCE = 5.0  # λ is 1 m


def large_scan() -> swepwe.Scan:
    x, y = np.meshgrid(*[centred_axis(250, 0.5)] * 2)
    beam = np.exp(-((x - 7) ** 2 + (y + 4) ** 2) / 30**2 + 0.5j * x)
    return swepwe.Scan(x, y, np.stack([beam, 0.1j * beam]), DISTANCE, frequency=C0)


def plain_script(samples: Array) -> Array:
    """E and H at z = 0, as a user would find them with NumPy: two padded transforms forward, and six back."""
    ex, ey = np.fft.fft2(samples, (1024, 1024))
    u = np.fft.fftfreq(1024, 0.5)
    v = u[:, None]
    visible = u * u + v * v < 1
    w = np.sqrt(np.where(visible, 1 - u * u - v * v, 1))
    back = visible * np.exp(-2j * np.pi * w * DISTANCE)
    ex, ey = ex * back, ey * back
    ez = -(u * ex + v * ey) / w
    waves = ex, ey, ez, (v * ez - w * ey) / Z0, (w * ex - u * ez) / Z0, (u * ey - v * ex) / Z0
    return np.array([np.fft.ifft2(each)[:501, :501] for each in waves])


def _scan() -> None:
    scan = large_scan()
    plain, expected = seconds(lambda: plain_script(scan.E)), plain_script(scan.E)
    noisy = replace(scan, E=noisy_samples(scan.E, -60, np.random.default_rng(0)))

    def image(source: swepwe.Scan | swepwe.Spectrum) -> swepwe.Field:
        return swepwe.aperture(source, 0, size=250, step=0.5, centre=(0, 0))

    ours, field = seconds(lambda: image(swepwe.spectrum(scan))), image(swepwe.spectrum(scan))
    show("a 501² scan to its aperture, over a NumPy script", ours / plain, at_most=4, detail=f"{ours:.2f} s")
    show("their difference, dB", max(error_db(field.E, expected[:3]), error_db(field.H, expected[3:])), at_most=-80)
    ours = seconds(lambda: image(swepwe.spectrum(noisy)))
    show("the same with noise, which fills the spectrum", ours / plain, at_most=4, detail=f"{ours:.2f} s")
    ours = seconds(lambda: image(noisy), 2)
    show("and by source reconstruction, with the antenna's place and error map", ours / plain, detail=f"{ours:.2f} s")


def run(folder: Path) -> None:
    with quietly():
        _scan()

    grid = f"--size {SIZE} --step {STEP}"
    if data := reference_folder():
        steps = f"load-q {data}/q/asymmetric_swe.sph", "truncate", "spectrum", f"aperture {grid}", "plot -o a.png"
        pipe = " | ".join(f"swepwe {step}" for step in steps)
        show_over("asymmetric_swe.sph to its picture, over start", pipe, START, folder, at_most=12)
    else:
        print("  asymmetric_swe.sph is skipped: SWEPWE_REFERENCE_DATA is not set.")

    spectrum = swepwe.spectrum(swepwe.truncate(large_horn(), 135))
    plain, focus = (seconds(lambda z=z: swepwe.aperture(spectrum, z, size=SIZE, step=STEP)) for z in (0.005, "focus"))
    show("aperture with --z focus at N = 135, over aperture, in memory", focus / plain, at_most=2)
    swepwe.write(folder / "spectrum.h5", spectrum)
    line = "swepwe aperture spectrum.h5 -o a.h5 --z"
    show_over("the same as commands", f"{line} focus", f"{line} 5mm", folder, at_most=2)

    shell("swepwe simulate horn-scan -o scan.h5", folder)
    line = "swepwe currents scan.h5 --probe WR284 --support rect:4.4wl,3.4wl -o a.h5"
    show_over("currents from the horn's scan with a probe, over start", line, START, folder, at_most=10)

    small = swepwe.truncate(swepwe.load(ROOT / "data/dipoles.sph")[0], 3, 3)
    swepwe.export(folder / "many.sph", [replace(small, frequency=1e9 + 1e7 * step) for step in range(300)])
    loading = "swepwe load-q many.sph -o many.h5"
    shell(loading, folder)
    show_over("info on 300 sets of N = 3, over load-q of them", "swepwe info many.h5", loading, folder, at_most=3)
