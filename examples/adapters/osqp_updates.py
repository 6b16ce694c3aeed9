"""Solve a stream of sequences with one OSQP workspace, through OSQP's own update calls.

usage: osqp_updates.py [OPTION=VALUE...]

The options and settings are as for solvers.py. Two more say how the calls are made:
order="vectors" or "matrices" is what goes first, and with partial=true a matrix gets only
the values that have changed.
"""

import sys
from typing import Any

import numpy as np
import osqp
import scipy.sparse as sp

from solvers import Counted, Options, Problem, gave_up, osqp_answer, serve

INFINITY = 1e20
# OSQP's other settings need a new workspace.
UPDATABLE = {"rho", "alpha", "max_iter", "eps_abs", "eps_rel", "eps_prim_inf", "eps_dual_inf",
             "polishing", "warm_starting", "check_termination", "scaled_termination"}


class Ranges:
    """The problem as l <= Ax <= u. Opposite inequalities are one row, whose sides can meet."""

    def __init__(self, p: Problem) -> None:
        B = p.B.toarray()
        self.lower: list[int] = []
        self.upper: list[int] = []
        open_rows: dict[bytes, int] = {}
        for i, row in enumerate(B):
            at = open_rows.pop((0 - row).tobytes(), None)
            if at is not None:
                self.upper[at] = i
                continue
            if i >= p.eq and row.any():
                open_rows[row.tobytes()] = len(self.lower)
            self.lower.append(i)
            self.upper.append(-1)
        self.rows, self.joined = len(B), np.array(self.upper, dtype=int) >= 0
        self.P, self.A = sp.triu(p.G, format="csc"), sp.csc_matrix(B[self.lower])
        lo = p.c[self.lower]
        up = np.where(self.joined, -p.c[self.upper], p.upper(np.inf)[self.lower])
        self.vectors = {"q": p.q, "l": np.where(lo <= -INFINITY, -np.inf, lo),
                        "u": np.where(up >= INFINITY, np.inf, up)}

    def multipliers(self, y: Any) -> Any:
        out = np.zeros(self.rows)
        out[self.lower] = np.where(self.joined, np.maximum(-y, 0), -y)
        out[np.array(self.upper, dtype=int)[self.joined]] = np.maximum(y, 0)[self.joined]
        return out


class Workspace:
    def __init__(self) -> None:
        self.solver: Any = None
        self.data: Ranges
        self.options: Options = {}

    def solve(self, p: Problem, options: Options) -> Counted:
        order, partial = options.pop("order", "vectors"), options.pop("partial", False)
        data = Ranges(p)
        if p.step == 0:
            self.solver = None
        if np.any(data.vectors["l"] > data.vectors["u"]):
            return {"status": "infeasible"}, 0  # OSQP refuses such sides
        changed = {key: v for key, v in options.items() if self.options.get(key) != v}
        try:
            if self.solver is None or changed.keys() - UPDATABLE or data.upper != self.data.upper:
                self.solver = osqp.OSQP()
                self.solver.setup(P=data.P.copy(), A=data.A.copy(), **data.vectors,
                                  **{"verbose": False, **options})
            else:
                self.update(data, order, partial)
                if changed:
                    self.solver.update_settings(**changed)
        except osqp.OSQPException as error:
            self.solver = None
            return gave_up(f"OSQP fails with the code {error}"), 0
        self.data, self.options = data, options
        return osqp_answer(p, self.solver.solve(raise_error=False), data.multipliers)

    def update(self, data: Ranges, order: str, partial: bool) -> None:
        vectors = {key: v for key, v in data.vectors.items()
                   if not np.array_equal(v, self.data.vectors[key])}
        matrices = {}
        for key, old, new in (("Px", self.data.P, data.P), ("Ax", self.data.A, data.A)):
            places = np.flatnonzero(old.data != new.data)
            if len(places) > 0 and partial:
                matrices.update({key: new.data[places], key + "_idx": places})
            elif len(places) > 0:
                matrices[key] = new.data
        for call in (vectors, matrices) if order == "vectors" else (matrices, vectors):
            if call:
                self.solver.update(**call)


if __name__ == "__main__":
    serve(Workspace().solve, sys.argv[1:])
