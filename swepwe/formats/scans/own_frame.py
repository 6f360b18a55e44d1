"""Near fields whose points may be in the plane's own frame while their components are in the global one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import report, warn
from swepwe.base.units import Array
from swepwe.formats.scans.frames import Sampled, axes_in_words, frame_facing, frames_that_fit, power_flow
from swepwe.formats.scans.grid import grid_order
from swepwe.formats.scans.planes import planes
from swepwe.formats.text.decoding import Text

_MOST_PLANES = 4  # of a sweep or a volume, to judge by
_STEERED = 0.5  # cos 60°: a beam that near to the global z is no reason to leave the global frame
_REMEDY = "To be sure, export E and H in steps under λ/2, or a plane of constant z in the global frame."


class Block(NamedTuple):
    table: Array  # x, y and z in metres, then Re and Im of each component of E, and of H if it is there
    rows: Array
    frequency: float | None


def in_own_frame(text: Text, blocks: Sequence[Block], frequency: float | None) -> list[Array]:
    """Each table with E along the axes of its points, and with z along the flow of power."""
    tables = [block.table for block in blocks]
    own = not any(table[:, 2].any() for table in tables)  # in its own frame a plane is z = 0
    sampled = _sampled(text, blocks, frequency)
    if not sampled:
        if own:
            warn(
                f"{text.name}: its points are at z = 0, as in a plane's own frame, while HFSS gives the components in "
                f"the global one. With no H this cannot be checked, so the two are taken to be the same. {_REMEDY}"
            )
        return tables
    flow, (frames, settled) = power_flow(sampled), frames_that_fit(sampled)
    if not own and any(np.trace(frame) == 3 for frame in frames):
        frames, settled = [np.eye(3)], True
    if settled:
        (frame,) = frames
        if np.count_nonzero(frame) > 3:
            warn(
                f"{text.name}: the plane is tilted against the global axes, in which HFSS gives the components. Its "
                f"x, y and z are estimated from E and H as {axes_in_words(frame)}, and E is turned to them. Check "
                "these against the model: an error in them is one in the polarisation."
            )
        elif np.trace(frame) != 3:
            report(
                "the points are in the plane's own frame, and the components in the global one. By Maxwell's "
                f"equations, the plane's x, y and z are the global {axes_in_words(frame)}; E is turned to them"
            )
    else:
        frame = _likeliest(frames, flow)
        warn(
            f"{text.name}: HFSS gives points in the plane's own frame and components in the global one, and these "
            "samples do not tell how the two lie. As the likeliest, the plane's x, y and z are taken as the "
            f"global {axes_in_words(frame)}. If they are not, the field is wrong. {_REMEDY}"
        )
    over = np.eye(3)
    if frame[2] @ flow < 0:
        over = frame_facing(2, -1)
        warn(
            f"{text.name}: the power flows towards the plane's -z, so the frame is turned half a turn about x, "
            "to face away from the antenna: y and z change their signs."
        )
    return [
        np.column_stack([table[:, :3] @ over.T, (_vectors(table, 0) @ (over @ frame).T).view(float)])
        for table in tables
    ]


def _vectors(table: Array, which: int) -> Array:
    """E or H as `[point, 3]`."""
    return table[:, 3 + 6 * which : 9 + 6 * which].copy().view(complex)


def _sampled(text: Text, blocks: Sequence[Block], frequency: float | None) -> list[Sampled]:
    found = [
        (block, points)
        for block in blocks
        if block.table.shape[1] == 15 and block.table[:, 9:].any()
        for points in planes(text, block.table, block.rows, block.frequency)
    ]
    sampled = []
    for block, points in found[:: 1 + len(found) // _MOST_PLANES]:
        order = grid_order(text, points)
        table = block.table[np.searchsorted(block.rows, np.asarray(points.lines))[order.ravel()]]
        e, h = (_vectors(table, which).T.reshape(3, *order.shape) for which in (0, 1))
        dx, dy = (np.ptp(along) / max(count - 1, 1) for along, count in zip(points[:2], order.shape[::-1], strict=True))
        sampled.append(Sampled(e, h, (dx, dy), block.frequency or frequency or 0.0))
    return sampled


def _likeliest(frames: Sequence[Array], flow: Array) -> Array:
    """Its z is nearest to the flow of power, and its x and y are nearest to the cyclic order of the axes."""
    if flow[2] > _STEERED and any(np.trace(frame) == 3 for frame in frames):
        return np.eye(3)
    normal = max((frame[2] for frame in frames), key=lambda normal: float(normal @ flow))
    usual = frame_facing(int(abs(normal).argmax()), int(normal.sum()))
    return max(frames, key=lambda frame: (frame[2] @ normal, np.sum(frame * usual)))
