from dataclasses import replace

import numpy as np
import pytest

from swepwe import Document, load, simulate
from swepwe.base.geometry import rotation_about
from swepwe.plots.options import PlotOptions
from swepwe.plots.picture import compose


def made(**output):
    return simulate({"frequency": 3e8, "antenna": {"model": "patch"}, "output": output})[0]


def words(samples):
    figure = compose(Document((samples,)), PlotOptions())
    return [text.get_text() for text in figure.subfigs[0].texts] + [axes.get_title() for axes in figure.axes]


def test_each_part_is_laid_out_on_its_own_surface():
    scan = made(kind="scan", distance=2, size=3)
    parts = [
        replace(scan, E=scan.E * [[[1]], [[0]]]),
        made(kind="samples", layout="cylinder", distance=2, size=3),
        made(kind="samples", distance=[2, 4], count=50),
        made(kind="pattern", step=30),
    ]
    said = "\n".join(words(load(parts, join=True)[0]))
    for phrase in "on a plane", "Ey was not measured", "on a cylinder about z", "by direction", "in the far field":
        assert phrase in said


@pytest.mark.parametrize(("rows", "phrase"), [([0], "on a line"), (range(8), "on a line"), (range(64), "u and v")])
def test_a_point_a_line_and_a_tilted_plane(rows, phrase):
    samples = load([made(kind="scan", distance=2, size=3)], join=True)[0].only(np.array(rows))
    assert phrase in " ".join(words(replace(samples, positions=samples.positions @ rotation_about("x", 0.6))))
