#!/usr/bin/env python3
"""How often each model prefers a French reference to a copy with one error of agreement.

In each dev reference, a rule changes the gender or number of one article, adjective or participle.
A model judges by its default scoring features alone, weighted by tuning on Moses' dev lists.
"""

import argparse
import gzip
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ARTICLES = {
    "le": ["la", "les"],
    "la": ["le", "les"],
    "les": ["le", "la"],
    "un": ["une", "des"],
    "une": ["un", "des"],
}
ENDINGS = ["", "e", "s", "es"]


def read(path: Path) -> list[str]:
    with gzip.open(path, "rt", encoding="utf-8", newline="\n") as file:
        return [line.rstrip("\n") for line in file]


def wrong_forms(text: list[str]) -> dict[str, tuple[str, list[str]]]:
    """Each word's kind, and its forms of the other gender and of the other number.

    A word is taken for an adjective or participle if the text has it with all four endings.
    """
    words = {word for line in text for word in line.split()}
    forms = {word: ("article", others) for word, others in ARTICLES.items()}
    for stem in sorted(words):
        all_four = [stem + ending for ending in ENDINGS]
        if len(stem) > 3 and words.issuperset(all_four):
            kind = "participle" if stem[-1] in "éiu" else "adjective"
            for i, form in enumerate(all_four):
                forms[form] = (kind, [all_four[i ^ 1], all_four[i ^ 2]])
    return forms


def contrasts(task: Path) -> list[tuple[str, str, str, str]]:
    """Kind, source, reference and wrong copy: at most one of each kind for a sentence."""
    forms = wrong_forms(read(task / "train.fr.gz"))
    choose = random.Random(1).choice
    rows = []
    for source, target in zip(read(task / "dev.en.gz"), read(task / "dev.fr.gz")):
        words = target.split()
        for kind in "article", "adjective", "participle":
            places = [
                i for i, w in enumerate(words) if w in forms and forms[w][0] == kind
            ]
            if places:
                i = choose(places)
                wrong = [*words[:i], choose(forms[words[i]][1]), *words[i + 1 :]]
                rows.append((kind, source, " ".join(words), " ".join(wrong)))
    return rows


def run(command: list[str | Path], text: str) -> str:
    return subprocess.run(
        command, input=text, stdout=subprocess.PIPE, encoding="utf-8", check=True
    ).stdout


def judge(programs: Path, task: Path, model: Path, work: Path) -> str:
    score: list[str | Path] = [programs / "weft", "score", "--load", model, "--source"]
    fields = [line.split(" ||| ") for line in read(task / "moses.dev.nbest.gz")]
    bare = "".join(f"{row[0]} ||| {row[1]} ||| None= 0 ||| 0\n" for row in fields)
    weights, sources = work / "weights", work / "sources"
    run(
        [
            programs / "weft-train",
            "tune",
            "--reference",
            task / "dev.fr.gz",
            "--out",
            weights,
        ],
        run([*score, task / "dev.en.gz"], bare),
    )
    rows = contrasts(task)
    sources.write_text("".join(f"{row[1]}\n" for row in rows), encoding="utf-8")
    # The wrong copy comes first, so that it wins a tie.
    pairs = "".join(
        f"{i} ||| {text} ||| None= 0 ||| 0\n"
        for i, row in enumerate(rows)
        for text in (row[3], row[2])
    )
    best = run([*score, sources, "--weights", weights, "--best"], pairs).split("\n")
    total = Counter(row[0] for row in rows)
    right = Counter(row[0] for row, text in zip(rows, best) if text == row[2])
    return ", ".join(
        f"{kind} {right[kind] / n:.1%} of {n}" for kind, n in total.items()
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("programs", type=Path, help="the folder of weft and weft-train")
    parser.add_argument(
        "task", type=Path, help="the folder of an English-French corpus"
    )
    parser.add_argument("models", type=Path, nargs="+")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        for model in args.models:
            print(f"{model}: {judge(args.programs, args.task, model, Path(work))}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
