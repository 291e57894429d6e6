"""Exact quantile regression by the simplex method (Barrodale and Roberts; Koenker and d'Orey).

An optimal fit passes through as many observations as it has coefficients: its basis. Each step
releases one of them and slides the fit along that edge for as long as the loss falls.

``tableau[j, i]`` is how far fitted value ``i`` moves along edge ``j``. The coefficients ride along
as extra columns after the observations. Everything is a plain loop, which compiles quickly.
"""

import numpy as np
from numpy.typing import NDArray

from bankrisk._kernels import kernel
from bankrisk.arrays import Array

Rows = NDArray[np.int64]

_OPTIMAL = 1e-11
# A column that shrinks to this share of its size is a combination of the earlier ones.
_COLLINEAR = 1e-10
# A starting pivot under this share of the column's largest entry would lose digits.
_SAFE_PIVOT = 1e-3
# Far below any real residual, yet far above underflow.
_NUDGE = 1e-120
_NO_ROW = -1


@kernel
def solve(y: Array, design: Array, weights: Array, quantile: float, params: Array) -> None:
    """Fill a row of ``params`` for each row of ``weights``, starting each fit from the last.

    Weights of 0 and 1 make a growing window, and counts a bootstrap sample. A redundant column
    gets NaN; so does every column of a fit that has not ended within the limit on steps.
    """
    n, p = design.shape
    tableau, residuals, signs = np.empty((p, n + p)), np.empty(n + p), np.empty(n)
    reach, pull, sizes = np.empty(n), np.empty(p), np.empty(p)
    basis, last = np.empty(p, np.int64), np.empty(p, np.int64)
    source, crossed = np.empty(n, np.int64), np.empty(n, np.int64)
    for j in range(p):
        last[j] = _NO_ROW
    for fit in range(weights.shape[0]):
        m = 0
        for i in range(n):
            source[m] = i
            m += weights[fit, i] > 0
        for i in range(m):
            residuals[i] = weights[fit, source[i]] * y[source[i]]
            signs[i] = 0.0
        for j in range(p):
            basis[j], pull[j], sizes[j], residuals[m + j] = _NO_ROW, 0.0, 0.0, 0.0
            for i in range(m):
                tableau[j, i] = weights[fit, source[i]] * design[source[i], j]
                sizes[j] = max(sizes[j], abs(tableau[j, i]))
                if source[i] == last[j]:
                    basis[j] = i
            for k in range(p):
                tableau[j, m + k] = j == k
        ended = _descend(tableau, residuals, signs, pull, sizes, basis, reach, crossed, m, quantile)
        for j in range(p):
            found = ended and basis[j] != _NO_ROW
            params[fit, j] = -residuals[m + j] if found else np.nan
            last[j] = source[basis[j]] if found else _NO_ROW


@kernel
def _descend(
    tableau: Array,
    residuals: Array,
    signs: Array,
    pull: Array,
    sizes: Array,
    basis: Rows,
    reach: Array,
    crossed: Rows,
    m: int,
    quantile: float,
) -> bool:
    """Build a basis, from the one offered where that is safe, and improve it until optimal.

    ``signs`` is the slope of the loss in each residual (0 in the basis), and ``pull[j]`` how fast
    the loss outside the basis falls along edge ``j``.
    """
    p = len(basis)
    noise = 0.5
    for step in range(1000 + 50 * (m + p)):
        settled = min(step, p)
        for j in range(settled):
            if basis[j] != _NO_ROW:
                residuals[basis[j]] = np.inf
        for i in range(m):
            if residuals[i] == 0.0:
                # Ties would let the search circle. Parting them at random (Wolfe) changes no digit.
                noise = (noise * 9301.0 + 0.2113248654051871) % 1.0
                residuals[i] = _NUDGE * (noise - 0.5)
            sign = 0.0 if residuals[i] == np.inf else quantile - (residuals[i] < 0.0)
            if sign != signs[i]:
                for j in range(p):
                    pull[j] += (sign - signs[i]) * tableau[j, i]
                signs[i] = sign

        edge, gain, row, sturdiest = step, 0.0, _NO_ROW, 0
        if step < p:
            for i in range(m):
                if abs(tableau[edge, i]) > abs(tableau[edge, sturdiest]):
                    sturdiest = i
            size = abs(tableau[edge, sturdiest]) if m else 0.0
            row, basis[edge] = basis[edge], _NO_ROW
            if size <= _COLLINEAR * sizes[edge]:
                continue
            gain, floor = abs(pull[edge]), _SAFE_PIVOT * size
        else:
            for j in range(p):
                fall = max(pull[j] - (1.0 - quantile), -pull[j] - quantile)
                if basis[j] != _NO_ROW and fall > gain:
                    edge, gain = j, fall
            if gain <= _OPTIMAL:
                return True
            floor = 0.0
        if row == _NO_ROW or abs(tableau[edge, row]) < floor:
            way = 1.0 if pull[edge] > 0.0 else -1.0
            row = _turning_point(tableau[edge], residuals, way, gain, m, reach, crossed)
        if row == _NO_ROW or abs(tableau[edge, row]) < floor:
            if step >= p:
                return False
            row = sturdiest

        if basis[edge] != _NO_ROW:
            residuals[basis[edge]] = 0.0
        basis[edge] = row
        moved, pivot = tableau[edge], 1.0 / tableau[edge, row]
        for i in range(m + p):
            moved[i] *= pivot
        moved[row] = 1.0
        pull[edge] *= pivot
        length = residuals[row]
        for i in range(m + p):
            residuals[i] -= length * moved[i]
        for j in range(p):
            other, factor = tableau[j], tableau[j, row]
            if j != edge and factor != 0.0:
                pull[j] -= factor * pull[edge]
                for i in range(m + p):
                    other[i] -= factor * moved[i]
    return False


@kernel
def _turning_point(
    edge: Array, residuals: Array, way: float, gain: float, m: int, reach: Array, crossed: Rows
) -> int:
    """The observation at which the loss stops falling: a weighted quantile, by quickselect."""
    count = 0
    for i in range(m):
        distance = way * residuals[i] / edge[i]
        reach[count], crossed[count] = distance, i
        count += (distance > 0.0) & (distance < np.inf)
    # Stop at the start of a flat stretch, not at some faint pivot within it.
    gain *= 1.0 - 1e-12
    low, high, row = 0, count, _NO_ROW
    while low < high:
        middle = (low + high) // 2
        split, candidate = reach[middle], crossed[middle]
        reach[middle], crossed[middle] = reach[high - 1], crossed[high - 1]
        nearer, spent = low, 0.0
        for i in range(low, high - 1):
            distance, index = reach[i], crossed[i]
            if distance < split or (distance == split and i % 2 == 0):
                reach[i], crossed[i] = reach[nearer], crossed[nearer]
                reach[nearer], crossed[nearer] = distance, index
                nearer += 1
                spent += abs(edge[index])
        if spent >= gain:
            high = nearer
        else:
            row = candidate
            gain -= spent + abs(edge[candidate])
            if gain <= 0.0:
                break
            low, high = nearer, high - 1
    return row
