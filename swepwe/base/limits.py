"""The largest problems that swepwe accepts. Each is checked before memory is taken."""

from swepwe.base.messages import SwepweError

MAX_DEGREE = 2000
MAX_SIDE = 4096
MAX_POINTS = MAX_SIDE**2
MAX_FILE_BYTES = 2 * 10**9
MAX_RADIUS = 20.0  # of a spectrum, in units of k
MAX_WAVES = 60_000_000  # plane waves in one sum
MAX_FIT_VALUES = 7000  # independent readings of one antenna: about 16 λ across, if it is seen from all sides
MAX_FIT_ENTRIES = 500_000_000  # of those times the moments, which is 4 GB
MAX_SAMPLES = 2_000_000  # readings in one set
MAX_STRAY = 50.0  # wavelengths from a support to the region in which the data can hold sources
MAX_SOLID_WIDTH, MAX_SOLID_AREA = 50.0, 4000.0  # wavelengths, and their square


def check_degree(n_max: float, what: str = "N") -> None:
    if not 1 <= n_max <= MAX_DEGREE:
        raise SwepweError(f"{what} is {n_max:.0f}, but swepwe works from 1 up to a limit of {MAX_DEGREE}.")


def check_side(points: float, remedy: str) -> None:
    if not points <= MAX_SIDE:
        raise SwepweError(
            f"a grid of {points:.0f} points a side is past the limit of {MAX_SIDE} × {MAX_SIDE}. {remedy}"
        )


def check_points(points: float, what: str) -> None:
    if not points <= MAX_POINTS:
        raise SwepweError(f"{what} has {points:.0f} points, past the limit of {MAX_SIDE} × {MAX_SIDE}.")


def check_samples(count: float, remedy: str = "Thin them out, or keep those that matter.") -> None:
    if not count <= MAX_SAMPLES:
        raise SwepweError(f"{count:,.0f} readings are past the limit of {MAX_SAMPLES:,} for one set. {remedy}")


def check_planes(count: int, side: int) -> None:
    if count * side**2 > 4 * MAX_POINTS:
        raise SwepweError(
            f"{count} planes of {side} × {side} points are past the limit of {4 * MAX_POINTS:,} points for one set. "
            "Give fewer planes or a larger --step."
        )
