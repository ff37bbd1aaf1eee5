"""The weights files that weft-train tune writes."""

import math
import os
import re


def read_weights(path: str | os.PathLike[str]) -> dict[str, list[float]]:
    """Reads "Name= w1 w2" lines, for the `weights` of translate() and score().

    They may stand under [weight] in a moses.ini, and a feature's may be one a line.
    """
    weights: dict[str, list[float]] = {}
    section = "[weight]"
    run = None  # The feature that the lines just before have given one value each.
    with open(path, encoding="utf-8-sig") as lines:
        for number, line in enumerate(lines, 1):
            # "#" starts a comment, but a name may hold one, or start with "\#".
            fields = re.sub(r"(^|\s)#.*", "", line).split()
            if len(fields) == 1 and re.fullmatch(r"\[.*\]", fields[0]):
                section = fields[0]
            if not fields or section != "[weight]" or fields == [section]:
                continue
            name = fields[0].removesuffix("=")
            name = name[1:] if name.startswith("\\#") else name
            try:
                values = [float(field) for field in fields[1:]]
            except ValueError:
                values = []
            if not values or not all(map(math.isfinite, values)):
                raise ValueError(f'{path}:{number}: expected weights such as "LM0= 0.5"')
            if name in weights and (name != run or len(values) > 1):
                raise ValueError(f"{path}:{number}: {name!r} is given twice")
            weights.setdefault(name, []).extend(values)
            run = name if len(values) == 1 else None
    if not weights:
        raise ValueError(f"{path}: no weights")
    return weights
