"""Print a golden file's digest, by the rule in docs/file-formats.md."""

import json
import sys
import zipfile
from collections.abc import Iterator
from hashlib import sha256


def flatten(path: str, value: object) -> Iterator[str]:
    if isinstance(value, list):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from flatten(f"{path}.{key}", item)
    elif isinstance(value, bool):
        yield f"{path} {json.dumps(value)}\n"
    elif value is not None:
        yield f"{path} {value}\n"


with zipfile.ZipFile(sys.argv[1]) as archive:
    meta = json.loads(archive.read("meta.json"), parse_float=str)
    for step in [meta, *meta.get("updates", [])]:
        for label in ("name", "about", "notes", "digest"):
            step.pop(label, None)
    meta.update(format=2 if "updates" in meta else 1, source=None)
    lines = list(flatten("meta", meta))
    for name in archive.namelist():
        if name.endswith(".npy"):
            raw = archive.read(name)
            start = 10 + int.from_bytes(raw[8:10], "little")
            lines.append(f"{name[:-4]} {sha256(raw[start:]).hexdigest()}\n")
print(sha256("".join(sorted(lines)).encode()).hexdigest())
