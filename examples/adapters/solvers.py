"""Solve a stream of JSON problems with OSQP, Clarabel, DAQP or ProxQP.

usage: solvers.py osqp|clarabel|daqp|proxqp [OPTION=VALUE...]

The options are the solver's own, with values in JSON, such as eps_abs=1e-6. A problem's
settings come on top. One is ours: with absolute=1e-7 it gives up unless it has an optimum
with every absolute residual below that.
"""

import json
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

Answer = dict[str, object]
Options = dict[str, Any]
# An answer, and the iterations that it took.
Counted = tuple[Answer, int]


class Problem:
    """Minimise x'Gx/2 + q'x subject to Bx >= c, with equality in the first eq rows."""

    def __init__(self, line: str) -> None:
        p = json.loads(line)
        G, C, A = (sp.csr_matrix((m["data"], m["indices"], m["indptr"]), m["shape"], dtype=float)
                   for m in (p["G"], p["C"], p["A"]))
        self.G, self.B, self.eq = G.tocsc(), sp.vstack([C, A], format="csc"), len(p["d"])
        self.settings: Options = p.get("settings", {})
        self.step: int = p.get("step", 0)
        self.q, self.c = np.array(p["q"], dtype=float), np.array(p["d"] + p["b"], dtype=float)

    def upper(self, infinity: float) -> Any:
        return np.where(np.arange(len(self.c)) < self.eq, self.c, infinity)

    def multipliers(self, y: Any) -> Answer:
        return {"mu": y[:self.eq].tolist(), "lambda": y[self.eq:].tolist()}

    def optimal(self, x: Any, y: Any) -> Answer:
        return {"status": "optimal", "x": x.tolist(), **self.multipliers(y)}

    def residual(self, answer: Any) -> float:
        x, y = np.array(answer["x"]), np.array(answer["mu"] + answer["lambda"])
        s, eq = self.B @ x - self.c, self.eq
        parts = [self.G @ x + self.q - self.B.T @ y, s[:eq], np.minimum(s[eq:], 0),
                 np.minimum(y[eq:], 0), y[eq:] * s[eq:]]
        return float(np.abs(np.concatenate(parts)).max())


def gave_up(why: object) -> Answer:
    return {"status": "gave-up", "message": str(why)}


def with_osqp(p: Problem, options: Options) -> Counted:
    import osqp
    solver = osqp.OSQP()
    try:
        solver.setup(sp.triu(p.G, format="csc"), p.q, p.B, p.c, p.upper(np.inf),
                     **{"verbose": False, **options})
    except osqp.OSQPException as error:
        return gave_up(f"setup fails with the code {error}"), 0
    return osqp_answer(p, solver.solve(raise_error=False), lambda y: -y)


def osqp_answer(p: Problem, r: Any, multipliers: Callable[[Any], Any]) -> Counted:
    answer = gave_up(r.info.status)
    if r.info.status == "solved":
        answer = p.optimal(r.x, multipliers(r.y))
    elif r.info.status == "primal infeasible":
        answer = {"status": "infeasible", **p.multipliers(multipliers(r.prim_inf_cert))}
    elif r.info.status == "dual infeasible":
        answer = {"status": "unbounded", "ray": r.dual_inf_cert.tolist()}
    return answer, r.info.iter


def with_clarabel(p: Problem, options: Options) -> Counted:
    import clarabel
    settings = clarabel.DefaultSettings()
    for name, value in {"verbose": False, **options}.items():
        setattr(settings, name, value)
    cones = [clarabel.ZeroConeT(p.eq), clarabel.NonnegativeConeT(len(p.c) - p.eq)]
    r = clarabel.DefaultSolver(sp.triu(p.G, format="csc"), p.q, -p.B, -p.c, cones, settings).solve()
    if r.status == clarabel.SolverStatus.Solved:
        return p.optimal(np.array(r.x), np.array(r.z)), r.iterations
    if r.status == clarabel.SolverStatus.PrimalInfeasible:
        return {"status": "infeasible", **p.multipliers(np.array(r.z))}, r.iterations
    if r.status == clarabel.SolverStatus.DualInfeasible:
        return {"status": "unbounded", "ray": r.x}, r.iterations
    return gave_up(r.status), r.iterations


def with_daqp(p: Problem, options: Options) -> Counted:
    import daqp
    equality, statuses = 5, {-1: "infeasible", -3: "unbounded"}
    sense = np.where(np.arange(len(p.c)) < p.eq, equality, 0).astype(np.intc)
    G, B = p.G.toarray(order="C"), p.B.toarray(order="C")
    x, _, flag, info = daqp.solve(G, p.q, B, p.upper(1e30), p.c, sense, **options)
    answer = gave_up(f"exit flag {flag}")
    if flag == 1:
        answer = p.optimal(x, -info["lam"])
    elif flag in statuses:
        answer = {"status": statuses[flag]}
    return answer, info["iterations"]


def with_proxqp(p: Problem, options: Options) -> Counted:
    from proxsuite import proxqp
    B, eq = p.B.toarray(), p.eq
    r = proxqp.dense.solve(p.G.toarray(), p.q, B[:eq], p.c[:eq], B[eq:], p.c[eq:],
                           p.upper(1e20)[eq:], **options)
    if r.info.status == proxqp.QPSolverOutput.PROXQP_SOLVED:
        return p.optimal(r.x, -np.concatenate([r.y, r.z])), r.info.iter
    if r.info.status == proxqp.QPSolverOutput.PROXQP_PRIMAL_INFEASIBLE:
        return {"status": "infeasible"}, r.info.iter
    if r.info.status == proxqp.QPSolverOutput.PROXQP_DUAL_INFEASIBLE:
        return {"status": "unbounded"}, r.info.iter
    return gave_up(r.info.status.name), r.info.iter


SOLVERS: dict[str, Callable[[Problem, Options], Counted]] = {
    "osqp": with_osqp, "clarabel": with_clarabel, "daqp": with_daqp, "proxqp": with_proxqp}


def serve(solve: Callable[[Problem, Options], Counted], words: list[str]) -> None:
    options = {name: json.loads(value) for name, value in (w.split("=") for w in words)}
    absolute = options.pop("absolute", None)
    for line in sys.stdin:
        p = Problem(line)
        answer, iterations = solve(p, {**options, **p.settings})
        if absolute and not (answer["status"] == "optimal" and p.residual(answer) < absolute):
            answer = gave_up("no optimum with such small residuals")
        print(json.dumps({**answer, "iterations": iterations}), flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in SOLVERS or not all("=" in w for w in sys.argv[2:]):
        sys.exit(__doc__)
    serve(SOLVERS[sys.argv[1]], sys.argv[2:])
