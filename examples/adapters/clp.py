"""Solve problems with the clp program and write qpfixture answers.

usage: clp.py [PROBLEM.qps ANSWER.json] [CLP ARGUMENT...]

Without files it reads a JSON problem a line, and writes an answer a line.
The arguments go to clp and end with the method, such as -primalS.
The default is -barrier.
"""

import json
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# The line with which clp ends a solve, as in
# "Optimal objective -1.5 - 7 iterations time 0.012".
VERDICT = re.compile(
    r"^(\w[\w ]*) objective \S+ - \d+ iterations time ([\d.]+).*$", re.M)
STATUSES = {
    "Optimal": "optimal",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
}


def read_solution(data: bytes) -> dict[str, list[float]]:
    """Decode the file of -saveSolution; that of -solution has only 8 digits.

    It holds the numbers of rows and of columns, the objective, the rows'
    values and duals, and then the columns' values and duals.
    """
    header = struct.Struct("=iid")
    m, n, _ = header.unpack_from(data)
    v = list(struct.unpack_from(f"={2 * (m + n)}d", data, header.size))
    return {
        "x": v[2 * m:2 * m + n],
        "row_duals": v[m:2 * m],
        "column_duals": v[2 * m + n:],
    }


def solve(problem: Path, arguments: list[str], saved: Path) -> dict[str, Any]:
    # An absolute path cannot be taken for one of clp's options.
    command = ["clp", "-import", str(problem.resolve()), *arguments]
    run = subprocess.run([*command, "-saveSolution", str(saved)],
                         stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                         text=True, errors="replace")
    # clp carries on after an argument that it does not know.
    if unknown := re.search(r"^No match for \S+", run.stdout, re.M):
        sys.exit(f"clp: {unknown[0]}")
    verdict = VERDICT.search(run.stdout)
    if run.returncode != 0 or verdict is None:
        sys.exit(f"{run.stdout[-1000:]}clp ended with status "
                 f"{run.returncode} and no solution")
    status = STATUSES.get(verdict[1], "gave-up")
    answer: dict[str, object] = {"status": status, "seconds": float(verdict[2])}
    if status == "optimal":
        answer.update(read_solution(saved.read_bytes()))
    else:
        answer["message"] = verdict[1]
    return answer


def entries(csr: dict[str, Any], first: int = 0) -> Iterator[tuple[int, int, float]]:
    starts = csr["indptr"]
    for i in range(len(starts) - 1):
        for k in range(starts[i], starts[i + 1]):
            yield first + i, csr["indices"][k], csr["data"][k]


def qps_lines(p: dict[str, Any]) -> Iterator[str]:
    """State a JSON problem with free variables, and a row for each row of C and A."""
    sides = p["d"] + p["b"]
    columns = [[f" x{j} obj {v!r}"] for j, v in enumerate(p["q"])]
    for i, j, v in [*entries(p["C"]), *entries(p["A"], p["eq"])]:
        columns[j].append(f" x{j} r{i} {v!r}")
    yield from ["NAME problem FREE", "ROWS", " N obj"]
    yield from (f" {'E' if i < p['eq'] else 'G'} r{i}" for i in range(len(sides)))
    yield "COLUMNS"
    yield from (line for column in columns for line in column)
    yield "RHS"
    yield from (f" rhs r{i} {v!r}" for i, v in enumerate(sides))
    yield "BOUNDS"
    yield from (f" FR bnd x{j}" for j in range(p["n"]))
    if p["G"]["data"]:
        yield "QUADOBJ"
        yield from (f" x{i} x{j} {v!r}" for i, j, v in entries(p["G"]) if i <= j)
    yield "ENDATA"


def stream(arguments: list[str]) -> None:
    for line in sys.stdin:
        p = json.loads(line)
        with tempfile.TemporaryDirectory() as folder:
            problem = Path(folder, "problem.qps")
            problem.write_text("\n".join(qps_lines(p)) + "\n")
            answer = solve(problem, arguments, Path(folder, "solution"))
        duals = answer.pop("row_duals", [])
        answer.pop("column_duals", None)
        answer.update({"mu": duals[:p["eq"]], "lambda": duals[p["eq"]:]})
        print(json.dumps(answer), flush=True)


def main() -> None:
    words = sys.argv[1:]
    files = [] if not words or words[0].startswith("-") else words[:2]
    arguments = words[len(files):] or ["-barrier"]
    if len(files) == 1 or words[:1] in (["-h"], ["--help"]):
        sys.exit(__doc__)
    if shutil.which("clp") is None:
        sys.exit("there is no clp on PATH; Debian has it in coinor-clp")
    if not files:
        stream(arguments)
        return
    # Beside the answer, so that a time-out leaves nothing elsewhere.
    saved = Path(files[1] + ".clp").resolve()
    answer = solve(Path(files[0]), arguments, saved)
    saved.unlink(missing_ok=True)
    Path(files[1]).write_text(json.dumps(answer))


if __name__ == "__main__":
    main()
