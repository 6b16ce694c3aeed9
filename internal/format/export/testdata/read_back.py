"""Read exports with SciPy and print them, dense, as a JSON list.

usage: read_back.py mtx|json|test98 STEM...
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import FortranEOFError, FortranFile, mmread
from scipy.sparse import coo_matrix, csr_matrix

KNOWN = ("x", "mu", "lambda", "ray")
TRIPLET = np.dtype([("i", "<i4"), ("j", "<i4"), ("value", "<f8")])


def read_mtx(stem: str) -> dict[str, Any]:
    matrices = {k: mmread(f"{stem}.{k}.mtx").toarray() for k in "GCA"}
    return matrices | {k: mmread(f"{stem}.{k}.mtx").ravel() for k in (*"qdb", *KNOWN)}


def read_json(stem: str) -> dict[str, Any]:
    p = json.loads(Path(f"{stem}.json").read_bytes())
    p |= json.loads(Path(f"{stem}.solution.json").read_bytes())
    out = {k: np.array(p.get(k, [])) for k in (*"qdb", *KNOWN)}
    assert all(v.dtype == np.float64 for v in out.values())
    for k in "GCA":
        m = p[k]
        out[k] = csr_matrix((m["data"], m["indices"], m["indptr"]), m["shape"]).toarray()
    return out


def read_triplets(f: Any, count: int, shape: tuple[int, int]) -> Any:
    records = [f.read_record(TRIPLET) for _ in range(0, count, 4)]
    assert all(len(record) == 4 for record in records[:-1])
    t = np.concatenate([np.empty(0, TRIPLET), *records])
    assert len(t) == count
    return coo_matrix((t["value"], (t["i"] - 1, t["j"] - 1)), shape).toarray()


def read_last(f: Any) -> Any:
    values = f.read_reals("<f8")
    try:
        f.read_record("u1")
    except FortranEOFError:
        return values
    raise ValueError("a record follows the last")


def read_test98(stem: str) -> dict[str, Any]:
    with FortranFile(f"{stem}.objective.dat", header_dtype="<u4") as f:
        n, count = f.read_ints("<i4")
        upper = read_triplets(f, count, (n, n))
        out = {"G": upper + np.triu(upper, 1).T, "q": read_last(f)}
    with FortranFile(f"{stem}.constraints.dat", header_dtype="<u4") as f:
        n, eq, ineq, count = f.read_ints("<i4")
        out["C"], out["A"] = np.split(read_triplets(f, count, (eq + ineq, n)), [eq])
        out["d"], out["b"] = np.split(read_last(f), [eq])
    with FortranFile(f"{stem}.solution.dat", header_dtype="<u4") as f:
        _, *lengths = f.read_ints("<i4")
        f.read_reals("<f8")
        out |= {k: f.read_reals("<f8") for k in KNOWN}
        assert lengths == [len(out[k]) for k in KNOWN]
    return out


if __name__ == "__main__":
    read = {"mtx": read_mtx, "json": read_json, "test98": read_test98}[sys.argv[1]]
    print(json.dumps([{k: v.tolist() for k, v in read(s).items()} for s in sys.argv[2:]]))
