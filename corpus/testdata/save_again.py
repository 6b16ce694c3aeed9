"""Save golden files again, in the ways that NumPy's users do: DIR FILE..."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

for path in map(Path, sys.argv[2:]):
    f = dict(np.load(path))
    meta = json.loads(f["meta.json"])
    arrays = {k: v for k, v in f.items() if isinstance(v, np.ndarray)}
    ways: dict[str, dict[str, Any]] = {
        "plain": {},
        "compressed": {},
        "int64": {k: np.array(v.tolist()) for k, v in arrays.items()},
        "big-endian": {k: v.astype(v.dtype.newbyteorder(">"))
                       for k, v in arrays.items()},
        "columns": {k: v.reshape(len(v), 1) for k, v in arrays.items()},
        "dumped": {"meta.json": json.dumps(meta, sort_keys=True)},
        "edited": {"q": f["q"] + 1},
        "wrapped": {"G_indptr": f["G_indptr"].astype(np.int64) + 2**32},
        "pickled": {"meta.json": meta},
    }
    for way, changes in ways.items():
        save = np.savez_compressed if way == "compressed" else np.savez
        save(Path(sys.argv[1], f"{way}-{path.name}"), **{**f, **changes})
