#!/usr/bin/env python3
"""Counts the placeholders that translation loses, repeats or disorders.

Holds out strings with placeholders from a folder of English-French MO catalogues, trains on the
rest, and translates them. Exits with 1 if any string is harmed. Other flags go to `weft-train build`.
"""

import argparse
import csv
import gettext
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

# Written apart from the product's own patterns, so that it can find their gaps.
PRINTF = r"%[-+#0]*(?:\d+|\*)?(?:\.(?:\d+|\*))?(?:hh|ll|[hlLjzt])?[diouxXeEfgGcsp]"
PLACEHOLDER = re.compile(
    rf"%%|%[A-Z][A-Z0-9_]+|%\d+\$[a-z]+|{PRINTF}|%\d+|\$\(\w+\)|\$[A-Za-z_]\w*\$?|\$\d\b"
    r"|\{\w*\}|https?://[\w./-]*\w",
    re.ASCII,
)


def read_catalogues(folder: Path) -> list[tuple[str, str]]:
    pairs = []
    for path in sorted(folder.rglob("*.mo")):
        with path.open("rb") as file:
            messages: dict[object, str] = vars(gettext.GNUTranslations(file))[
                "_catalog"
            ]
        for key, target in messages.items():
            # Plural forms have tuples for keys, and the header has no source.
            if isinstance(key, str) and key:
                pairs.append((key.rpartition("\x04")[2], target))
    return pairs


def in_sequence(placeholders: list[str]) -> list[str]:
    """Those that take their arguments in order."""
    return [p for p in placeholders if re.fullmatch(PRINTF, p)]


def report(sources: list[str], outputs: list[str]) -> int:
    """Prints the counts, and returns the number of strings harmed."""
    total = lost = added = disordered = harmed = 0
    for source, output in zip(sources, outputs, strict=True):
        wanted, found = PLACEHOLDER.findall(source), PLACEHOLDER.findall(output)
        missing, extra = (
            Counter(wanted) - Counter(found),
            Counter(found) - Counter(wanted),
        )
        moved = not missing and not extra and in_sequence(wanted) != in_sequence(found)
        total += len(wanted)
        lost += missing.total()
        added += extra.total()
        disordered += moved
        if missing or extra or moved:
            harmed += 1
            print(f"- {source}\n+ {output}", file=sys.stderr)
    print(
        f"{len(sources)} strings, {total} placeholders: {lost} lost, {added} repeated or invented; "
        f"{disordered} strings with printf arguments out of order"
    )
    return harmed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("weft", type=Path)
    parser.add_argument("weft_train", type=Path)
    parser.add_argument("catalogues", type=Path)
    parser.add_argument("--held-out", type=int, default=1000)
    args, build_flags = parser.parse_known_args()

    pairs = read_catalogues(args.catalogues)
    candidates = sorted({source for source, _ in pairs if PLACEHOLDER.search(source)})
    if len(candidates) < args.held_out:
        parser.error(f"only {len(candidates)} strings have placeholders")
    held_out = set(random.Random(1).sample(candidates, args.held_out))
    sources = [" ".join(source.splitlines()) for source in sorted(held_out)]

    with tempfile.TemporaryDirectory() as scratch:
        corpus, model = Path(scratch, "train.csv"), Path(scratch, "model")
        with corpus.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(
                [("en", "fr"), *(p for p in pairs if p[0] not in held_out)]
            )
        languages = ["--source-lang", "en", "--target-lang", "fr"]
        build = [
            args.weft_train,
            "build",
            "--corpus",
            corpus,
            *languages,
            "--out",
            model,
        ]
        subprocess.run(build + build_flags, check=True)
        translated = subprocess.run(
            [args.weft, "translate", "--load", model],
            input="".join(f"{source}\n" for source in sources),
            stdout=subprocess.PIPE,
            encoding="utf-8",
            check=True,
        )
    return 1 if report(sources, translated.stdout.split("\n")[:-1]) else 0


if __name__ == "__main__":
    sys.exit(main())
