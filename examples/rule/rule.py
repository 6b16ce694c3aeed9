"""Decide whether an answer to a convex quadratic program is wrong, as docs/rule.md states it.

Reads one JSON object a line, with the keys problem, status (the true one), tolerance and answer.
Prints "wrong: RULE, ..." or "not wrong" for each.

Two parts of the page need a search and are left out: the fit for an x that comes without
multipliers (only feasibility and the objective apply to it), and the nonconvex section.
"""
import json
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Products of entries near 1e300 or 1e-300 leave a double's range, but not Linux's long double's.
REAL = np.longdouble
Array = NDArray[REAL]
RHO = 256 * 2.0**-52
USES = {"optimal": ("x", "mu", "lambda"), "infeasible": ("mu", "lambda"), "unbounded": ("x", "ray")}


def dense(csr: dict[str, Any]) -> Array:
    M = np.zeros(csr["shape"], REAL)
    for i in range(len(M)):
        for k in range(csr["indptr"][i], csr["indptr"][i + 1]):
            M[i, csr["indices"][k]] += csr["data"][k]
    return M


def norm(v: Array) -> Any:
    return np.max(abs(v).sum(axis=1) if v.ndim == 2 else abs(v), initial=0)


def read(value: Any, length: int) -> Array | None:
    """Return the vector, or None if it is not given. Raise if it is malformed."""
    if value is None or value == []:
        return None
    v = np.array(value, REAL)
    if v.shape != (length,) or not np.isfinite(v).all() or {*map(type, value)} - {int, float}:
        raise ValueError("not a finite vector of the right length")
    return v


def rules(problem: Any, truth: str, tolerance: list[float], answer: Any) -> dict[str, Any]:
    """Map each rule that applies to whether the answer breaks it."""
    n, eq, ineq = problem["n"], problem["eq"], problem["ineq"]
    try:
        status, value = answer["status"], answer.get("objective")
        if status == "gave-up":
            return {}
        used = {key: answer.get(key) for key in USES[status]}
        x, r = read(used.get("x"), n), read(used.get("ray"), n)
        mu, lam = read(used.get("mu"), eq), read(used.get("lambda"), ineq)
        reported = read(None if value is None or status != "optimal" else [value], 1)
    except (KeyError, TypeError, ValueError, OverflowError):
        return {"malformed": True}
    y = np.array([v for part in (mu, lam) if part is not None for v in part], REAL)
    has_y = len(y) == eq + ineq  # With no rows, the empty y is complete.
    if status == "optimal" and x is None or len(y) > 0 and not has_y:
        return {"malformed": True}

    G, C, A = (dense(problem[key]) for key in "GCA")
    q, c = np.array(problem["q"], REAL), np.array(problem["d"] + problem["b"], REAL)
    B, k = np.vstack([C, A]), problem.get("constant") or 0
    Bi, a = abs(B).sum(axis=1), abs(B).max(axis=1, initial=0)
    a[a == 0] = 1
    tau_p, tau_d, alpha = tolerance
    sigma_p, sigma_d = max(tau_p, 1e-9) ** 0.5, max(tau_d, 1e-9) ** 0.5
    broken: dict[str, Any] = {}

    if x is not None:
        s = B @ x - c
        violation = np.concatenate([abs(s[:eq]), -s[eq:]])
        if (status, truth) == ("optimal", "infeasible"):
            truth = truth if any(violation > alpha + tau_p * (10 * Bi + abs(c))) else status
        u = norm(q) / norm(G) if norm(q) and norm(G) else 1
        xi = max(norm(x), min(1, u))
        L = max(xi, min(u, 1e8))
        P = (alpha * (1 + 0.1 * norm(x)) + tau_p * (norm(B) * xi + norm(c))
             + RHO * norm(B) * max(1, L))
        broken["feasibility"] = status != "infeasible" and any(violation > P)
    if status != truth:
        return {"status": True}

    if status == "optimal" and x is not None:
        S = norm(G) * xi + norm(q) + norm(G @ x + q) or 1
        F = abs(x @ G @ x) + abs(q @ x)
        W = alpha + (tau_d + RHO) * (F + S * xi)
        if has_y:
            D = (alpha * (1 + 0.1 * (norm(x) + norm(y))) + tau_d * S
                 + RHO * (norm(G) * max(1, L) + norm(np.abs(B).T @ np.abs(y))))
            Lambda = alpha + D / a
            broken["stationarity"] = norm(G @ x + q - B.T @ y) > D
            broken["sign"] = any((-y > Lambda)[eq:])
            broken["complementarity"] = any(((s > P) & (y > Lambda) & (y * s > W))[eq:])
        if reported is not None:
            f = x @ G @ x / 2 + q @ x
            distance = min(abs(reported[0] - f), abs(reported[0] - (f + k)))
            broken["objective"] = distance > W + RHO * (abs(k) + norm(q) * L)
    elif status == "infeasible" and has_y:
        w = norm(np.abs(B).T @ np.abs(y)) + norm(y * np.where(Bi == 0, 1, Bi))
        g = (c * y)[(c * y > 0) | (abs(y) * a > tau_d * w)].sum()
        E = sigma_d * w + alpha * (norm(y) + max(0, g))
        broken["certificate"] = norm(B.T @ y) > E or any((-y > E / a)[eq:]) or g <= 0
    elif status == "unbounded" and r is not None:
        e = alpha * (norm(r) + abs(q @ r))
        leaves = any(np.concatenate([abs(C @ r), -A @ r]) > sigma_p * norm(B) * norm(r) + e)
        curved = norm(G @ r) > sigma_d * norm(G) * norm(r) + e
        h = RHO * (abs(r) @ abs(G) @ abs(r)) + tau_d * norm(G @ r) * norm(r)
        waived = r @ G @ r < -h or r @ G @ r <= h and (curved if x is None else (G @ x + q) @ r < 0)
        broken["certificate"] = leaves or (curved or q @ r >= 0) and not waived
    return broken


if __name__ == "__main__":
    for line in filter(str.strip, sys.stdin):
        case = json.loads(line)
        with np.errstate(all="ignore"):
            verdicts = rules(case["problem"], case["status"], case["tolerance"], case["answer"])
        names = [name for name, is_broken in verdicts.items() if is_broken]
        print("wrong: " + ", ".join(names) if names else "not wrong", flush=True)
