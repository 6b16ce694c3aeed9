"""Solve JSON problems with CVXOPT and write qpfixture answers.

usage: cvxopt_qp.py [PROBLEM.json ANSWER.json] [OPTION=VALUE...]

Without files it reads a problem a line, and writes an answer a line.
The options are CVXOPT's, such as reltol=1e-9 or kktsolver=ldl.
"""

import json
import re
import sys
import time
from pathlib import Path
from typing import Any

from cvxopt import matrix, solvers, spmatrix

# CVXOPT itself ignores an option that it does not know.
OPTIONS = {"abstol": float, "reltol": float, "feastol": float, "kktreg": float,
           "maxiters": int, "refinement": int, "kktsolver": str}


def sparse(csr: dict[str, Any]) -> Any:
    starts = csr["indptr"]
    rows = [i for i in range(len(starts) - 1) for _ in range(starts[i], starts[i + 1])]
    return spmatrix(csr["data"], rows, csr["indices"], tuple(csr["shape"]), "d")


def vector(values: list[float]) -> Any:
    return matrix(values, (len(values), 1), "d")


def solve(p: dict[str, Any], options: dict[str, object]) -> dict[str, object]:
    # CVXOPT takes -Ax <= -b, and its y is -mu.
    rows = -sparse(p["A"]), -vector(p["b"]), sparse(p["C"]), vector(p["d"])
    G, q = sparse(p["G"]), vector(p["q"])
    settings = {"kktsolver": options.get("kktsolver"), "options": options}
    start = time.process_time()
    try:
        # Only the LP solver detects that there is no optimum.
        if p["G"]["data"]:
            result = solvers.qp(G, q, *rows, **settings)
        else:
            result = solvers.lp(q, *rows, **settings)
    except (ArithmeticError, ValueError) as error:
        result = {"status": f"{type(error).__name__}: {error}"}
    seconds = time.process_time() - start
    return {**translate(result), "seconds": seconds}


def translate(result: dict[str, Any]) -> dict[str, object]:
    status = result["status"]
    if status == "dual infeasible":
        return {"status": "unbounded", "ray": list(result["x"])}
    if status not in ("optimal", "primal infeasible"):
        return {"status": "gave-up", "message": status}
    duals = {"mu": list(-result["y"]), "lambda": list(result["z"])}
    if status == "optimal":
        return {"status": "optimal", "x": list(result["x"]), **duals,
                "objective": result["primal objective"]}
    return {"status": "infeasible", **duals}


def main() -> None:
    files, words = sys.argv[1:3], sys.argv[3:]
    if all(re.match(r"\w+=", word) for word in files):
        files, words = [], sys.argv[1:]
    if len(files) == 1 or not all("=" in word for word in words):
        sys.exit(__doc__)
    options: dict[str, object] = {"show_progress": False}
    for word in words:
        name, _, value = word.partition("=")
        try:
            options[name] = OPTIONS[name](value)
        except (KeyError, ValueError):
            sys.exit(f"bad option {word}: want a value for one of {', '.join(OPTIONS)}")
    if files:
        answer = solve(json.loads(Path(files[0]).read_bytes()), options)
        Path(files[1]).write_text(json.dumps(answer))
        return
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line), options)), flush=True)


if __name__ == "__main__":
    main()
