"""The weights files that weft-train tune writes."""

import os
import re


def read_weights(path: str | os.PathLike[str]) -> dict[str, list[float]]:
    """Reads "Name= w1 w2" lines, for the `weights` of translate() and score()."""
    weights: dict[str, list[float]] = {}
    with open(path, encoding="utf-8-sig") as lines:
        for number, line in enumerate(lines, 1):
            # "#" starts a comment, but a name may hold one, or start with "\#".
            fields = re.sub(r"(^|\s)#.*", "", line).split()
            if not fields:
                continue
            name = fields[0].removesuffix("=")
            name = name[1:] if name.startswith("\\#") else name
            try:
                values = [float(field) for field in fields[1:]]
            except ValueError:
                values = []
            if not values:
                raise ValueError(f'{path}:{number}: expected weights such as "LM0= 0.5"')
            if name in weights:
                raise ValueError(f"{path}:{number}: {name!r} is given twice")
            weights[name] = values
    if not weights:
        raise ValueError(f"{path}: no weights")
    return weights
