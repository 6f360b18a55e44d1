"""What stands between a dish and its far field: the feed, its housing and the struts.

On the dish their waves are out of focus, and ripple across it like dents. So what is not smooth there is carried up
to the focus, where they come to sharp images. Sources are fitted at those places, and their waves are taken out.
"""

from collections.abc import Callable

import numpy as np

from swepwe.base.units import Array
from swepwe.findings.reflector.dish import Beam, Paraboloid
from swepwe.findings.reflector.smoothing import blurred, grown
from swepwe.findings.reflector.struts import Strut, find_struts
from swepwe.findings.reflector.volume import Sources, Volume

# Shares of the illumination, from simulated dishes of 24 λ.
_BRIGHT_FEED = 0.4  # a feed's image that is fainter ripples the dish by under 4 %
_DARK = 0.5  # what is left of the wave behind the feed's housing
_DENT = 0.2  # a departure that may be a dent

_KNOTS = 3  # along a strut
_MOST_PLANES = 32
_MOST_SAMPLES = 640  # across the dish


def without_obstacles(
    beam: Beam,
    dish: Paraboloid,
    points: Array,
    field: Array,
    smooth_part: Callable[[Array, Array], Array],
    *,
    shines: bool,
) -> tuple[Array, Array]:
    """The field at these points of the dish without their waves, and their shadows.

    `smooth_part` gives a sound dish's field, from all but a shadow. `shines` says that the far field holds waves of the
    feed's own. If it does not, what is bright at the focus comes from a dent or a hole in the dish.
    """
    x, y = points[0, :, 0], points[:, 0, 1]
    cell, depth, lowest = beam.resolution, beam.resolution / beam.resolved, dish.points(x, y)[..., 2].min()
    span = dish.focus[2] - lowest
    if span < 4 * depth or x.size > _MOST_SAMPLES:  # all is in focus at once, and shadows lie on the dish
        return field, np.zeros(field.shape, bool)
    from_axis = np.hypot(x - dish.focus[0], y[:, None] - dish.focus[1])
    volume, smooth = Volume(beam, dish, points), smooth_part(field, from_axis < np.ptp(x) / 6)
    lit = volume.padded(smooth)
    scale = np.maximum(abs(lit), abs(smooth).max() / 4)
    to_focus = np.hypot(volume.x - dish.focus[0], volume.y[:, None] - dish.focus[1])
    at_focus = volume.planes(field - smooth, dish.focus[2:])[0]
    housing = _housing(at_focus, lit, to_focus, cell)
    shining = _within(abs(at_focus) > _BRIGHT_FEED * scale, to_focus, cell) if shines else 0.0
    if max(housing, shining) > np.ptp(x) / 4:  # no feed is so large: it is the dish that is not smooth
        return field, np.zeros(field.shape, bool)
    feed, shadow = to_focus < max(housing, shining) + cell, (to_focus < housing)[volume.window]
    groups, measured = [], field
    if housing or shining:
        stride = max(int(cell / volume.step), 1)
        rows, columns = np.nonzero(feed[::stride, ::stride])
        places = np.column_stack([volume.x[::stride][columns], volume.y[::stride][rows], dish.focus[2] + 0 * rows])
        groups.append(Sources(places[:, None], np.ones((len(places), 1, 1), complex)))
        field = field - volume.fitted(field - smooth, groups, 8)
        smooth = smooth_part(field, from_axis < 1.5 * housing)

    heights = np.linspace(lowest, dish.focus[2] + depth, min(int(span / depth) + 3, _MOST_PLANES))
    darkness = -(volume.planes(field - smooth, heights) * (lit.conj() / scale**2).astype(np.complex64)).real
    if struts := find_struts(volume, dish, darkness, heights, (abs(lit) > abs(lit).max() / 6) & ~feed, cell):
        lines = [_along(strut, dish, volume, lit, housing, cell, depth) for strut in struts]
        groups.append(Sources(*map(np.concatenate, zip(*lines, strict=True))))
        field = field - volume.fitted(field - smooth, groups[-1:], 8)
        shadow = shadow | np.any([strut._replace(start=dish.focus).hides(x, y) for strut in struts], axis=0)
    if not groups:
        return field, shadow
    # What is still sharp on the dish is a dent. All is fitted afresh, with the phase there left free.
    smooth, samples = smooth_part(field, from_axis < 1.5 * housing), cell / volume.step
    dents = grown(abs(blurred(field - smooth, samples / 2)) > _DENT * scale[volume.window], samples)
    along = np.exp(1j * np.angle(field))

    def counted(misfit: Array) -> Array:
        """A dent's edge darkens the field, so even its amplitude counts for less."""
        return np.where(dents, 0.6 * (misfit * along.conj()).real * along, misfit)

    expected = np.where(dents, abs(smooth) * along, smooth)
    return measured - volume.fitted(measured - expected, groups, 30, counted), shadow


def _housing(image: Array, lit: Array, to_focus: Array, cell: float) -> float:
    """The radius of the disc about the focus in which the wave is dark."""
    rings = (to_focus / cell).astype(int).ravel()
    dark = np.bincount(rings, abs(image + lit).ravel()) < _DARK * np.bincount(rings, abs(lit).ravel())
    dark[:2] |= dark[2]  # the feed itself may shine there
    return float(cell * np.append(dark, False).argmin())


def _within(bright: Array, to_focus: Array, cell: float) -> float:
    """The radius out to which the rings about the focus are mostly bright. A feed may be a little out of place."""
    rings = (to_focus / cell).astype(int).ravel()
    mostly = np.bincount(rings, bright.ravel()) > np.bincount(rings) / 2
    mostly[:2] |= bright[to_focus < 3 * cell].sum() > bright[to_focus < 3 * cell].size / 6
    return float(cell * np.append(mostly, False).argmin())


def _along(
    strut: Strut, dish: Paraboloid, volume: Volume, lit: Array, housing: float, cell: float, depth: float
) -> Sources:
    """Lines of sources beside, above and below its axis, from the housing to past its foot, with smooth shapes."""
    way = (strut.end - strut.start) / np.hypot(*(strut.end - strut.start)[:2])
    first, last = (float(np.hypot(*(end - dish.focus)[:2])) for end in (strut.start, strut.end))
    share = np.linspace(0, 1, 96)
    axis = strut.start + np.outer(housing + share * (last + 2 * cell - housing) - first, way)
    count = int(strut.width / cell) + 3
    aside = np.outer((np.arange(count) - (count - 1) / 2) * 0.8 * cell, strut.across)
    offsets = (aside[:, None] + np.outer([-0.7, 0.7], [0, 0, depth])).reshape(-1, 1, 3)
    waves = lit[volume.indices(axis[:, 0], axis[:, 1])]
    hats = np.maximum(1 - abs(share * (_KNOTS - 1) - np.arange(_KNOTS)[:, None]), 0) * waves
    hats /= np.linalg.norm(hats, axis=1, keepdims=True) + 0.1 * np.linalg.norm(waves) + 1e-300
    return Sources(axis + offsets, np.broadcast_to(hats, (len(offsets), *hats.shape)))
