"""Linear algebra that NumPy lacks. SciPy has it, but takes longer to import than most fits take to run."""

from collections.abc import Callable

import numpy as np

from swepwe.base.messages import Progress
from swepwe.base.units import Array, power_of

Operator = Callable[[Array], Array]

_SMALLEST_TRIANGLE, _PANEL = 40, 192


def least_squares(
    forward: Operator,
    adjoint: Operator,
    data: Array,
    *,
    iterations: int,
    tolerance: float,
    damping: float = 0.0,
    progress: Progress | None = None,
) -> Array:
    """The x that minimises |forward(x) - data|² + damping² |x|². Arrays may have any shape.

    It is LSQR (Paige and Saunders 1982).
    """
    total = beta = _norm(data)
    u = data / (beta or 1)
    v = adjoint(u)
    alpha, x = _norm(v), np.zeros(v.shape, np.result_type(v, np.complex64))
    if not alpha:
        return x
    v = w = v / alpha
    rho_bar, phi_bar, size, damped = alpha, beta, 0.0, 0.0
    for done in range(1, iterations + 1):
        u = forward(v) - alpha * u
        beta = _norm(u)
        u /= beta or 1
        size = float(np.sqrt(size**2 + alpha**2 + beta**2 + damping**2))
        v = adjoint(u) - beta * v
        alpha = _norm(v)
        v /= alpha or 1
        first = float(np.hypot(rho_bar, damping))
        damped, phi_bar = float(np.hypot(damped, damping / first * phi_bar)), rho_bar / first * phi_bar
        rho = float(np.hypot(first, beta))
        cos, sin = first / rho, beta / rho
        x += cos * phi_bar / rho * w
        w = v - sin * alpha / rho * w
        rho_bar, phi_bar = -cos * alpha, sin * phi_bar
        if progress:
            progress(done, iterations)
        left = float(np.hypot(phi_bar, damped))
        if left <= tolerance * (total + size * _norm(x)) or abs(rho_bar * phi_bar) <= tolerance * size * left:
            break
    return x


def _norm(values: Array) -> float:
    return float(np.sqrt(power_of(values)))


def solve_triangular(lower: Array, values: Array, *, adjoint: bool = False) -> Array:
    """L⁻¹ values, or L⁻ᴴ values, for a stack of lower triangles. NumPy has no such solver, so halves are split off."""
    size = lower.shape[-1]
    if size <= _SMALLEST_TRIANGLE:
        return np.linalg.solve(lower.conj().mT if adjoint else lower, values)
    half = size // 2
    top, corner, bottom = lower[..., :half, :half], lower[..., half:, :half], lower[..., half:, half:]
    if adjoint:
        second = solve_triangular(bottom, values[..., half:, :], adjoint=True)
        first = solve_triangular(top, values[..., :half, :] - (second.conj().mT @ corner).conj().mT, adjoint=True)
    else:
        first = solve_triangular(top, values[..., :half, :])
        second = solve_triangular(bottom, values[..., half:, :] - corner @ first)
    return np.concatenate([first, second], axis=-2)


def gram(rows: Array, scales: Array | float = 1.0) -> Array:
    """X Xᴴ for X = rows · scales. Of its real products one is symmetric, so it takes half the work of a complex one."""
    parts = np.empty((len(rows), 2, rows.shape[1]), rows.real.dtype)
    np.multiply(rows.real, scales, out=parts[:, 0])
    np.multiply(rows.imag, scales, out=parts[:, 1])
    both, crossed = parts.reshape(len(rows), -1), parts[:, 1] @ parts[:, 0].T
    result = np.empty(crossed.shape, rows.dtype)
    result.real, result.imag = both @ both.T, crossed - crossed.T
    return result


def pivoted_cholesky(matrix: Array, tolerance: float) -> tuple[Array, Array]:
    """L and its pivots, with L Lᴴ equal to the matrix but for `tolerance` of its largest entry.

    The matrix is overwritten.
    """
    left = matrix.diagonal().real.copy()
    least, columns, count, applied = tolerance * left.max(), np.empty_like(matrix), 0, 0
    pivots = np.empty(len(matrix), int)
    while count < len(matrix) and left[pivot := int(left.argmax())] > least:
        if count - applied == _PANEL:  # one product of matrices is far quicker than many with a vector
            matrix -= columns[applied:count].T @ columns[applied:count].conj()
            applied = count
        panel, column = columns[applied:count], columns[count]
        np.multiply(matrix[pivot].conj() - panel[:, pivot].conj() @ panel, left[pivot] ** -0.5, out=column)
        left -= (column * column.conj()).real
        left[pivot], pivots[count], count = 0, pivot, count + 1
    return columns[:count].T, pivots[:count]
