"""A bi-polar plan: its positions from the front, and the bowls and rings from the side."""

import numpy as np
from matplotlib.figure import Figure

from swepwe.plots.picture import encode, style
from swepwe.scanning.bipolar import Plan


def render_plan(plan: Plan, format: str) -> bytes:
    """The picture as "png", "pdf" or "svg"."""
    _, _, x, y = plan.positions()
    unit, rings = plan.wavelength, plan.rings
    turn = np.linspace(0, 2 * np.pi, 361)
    bend = np.where(np.cos(turn) > 0, plan.c, plan.c_prime)
    outline = np.copysign(plan.a - bend, np.sin(turn)) + bend * np.sin(turn), bend * np.cos(turn)
    with style():
        figure = Figure(figsize=(7, 9), dpi=150, layout="constrained")
        front, side = figure.subplots(2, height_ratios=[7, 2])
        figure.suptitle(f"{plan.count} positions, against {plan.classical_count} at λ/2", fontweight="bold")
        dot = float(np.clip(120 / np.sqrt(plan.count), 0.3, 4))
        front.plot(x / unit, y / unit, "o", markersize=dot, markeredgewidth=0, rasterized=True)
        front.plot(x[rings.starts] / unit, y[rings.starts] / unit, "C1", label="the arm's arc at α = 0")
        front.plot(plan.a / unit * np.cos(turn), plan.a / unit * np.sin(turn), "k", label="the antenna's rim")
        front.set(xlabel="x (λ)", ylabel="y (λ)", aspect="equal")
        front.legend(loc="upper right")
        across = np.concatenate([-rings.radius, rings.radius]) / unit
        side.plot(across, np.full(across.size, plan.distance / unit), "|")
        side.fill(outline[0] / unit, outline[1] / unit, facecolor="0.85", edgecolor="k")
        side.set(xlabel="x (λ)", ylabel="z (λ)", title="The rings and the two bowls")
        side.set_aspect("equal", adjustable="datalim")
    return encode(figure, format)
