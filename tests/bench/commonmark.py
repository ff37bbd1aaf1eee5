#!/usr/bin/env python3
"""How many of CommonMark's examples keep their tree and their code through a translation.

SPEC is spec.txt of the CommonMark specification, and MODEL translates from English. The examples
get real words in place of "foo" and "bar". The judge is cmark-gfm, which is not Weft's parser:
apt-get install cmark-gfm. Prose and titles may change, and so may the order of a block's inlines.
"""

import argparse
import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

WORDS = {
    "foo": "file",
    "bar": "window",
    "baz": "folder",
    "bim": "name",
    "aaa": "open",
    "bbb": "save",
}
EXAMPLE = re.compile(r"^`{32} example\n(.*?)^\.\n", re.MULTILINE | re.DOTALL)
PROSE = re.compile(r"(?<=>)[^<>]*(?=<|$)|(?:alt|title)=(?:\"[^\"]*\"|'[^']*')")
INLINE_PARENTS = {"paragraph", "heading", "emph", "strong", "link", "image"}


def real_word(match: re.Match[str]) -> str:
    word = WORDS[match[0].lower()]
    if match[0].isupper():
        return word.upper()
    return word.capitalize() if match[0][0].isupper() else word


def describe(node: ElementTree.Element) -> str:
    kind = node.tag.partition("}")[2]
    if kind in ("text", "softbreak"):
        return ""
    children = [each for each in map(describe, node) if each]
    if kind in INLINE_PARENTS:
        children.sort()
    attributes = sorted(item for item in node.attrib.items() if item[0] != "title")
    literal = "" if len(node) else node.text or ""
    if kind.startswith("html") and not re.match(
        r"\s*<(pre|script|style|textarea)", literal
    ):
        literal = PROSE.sub("", literal)
    return f"{kind}{attributes}{literal!r}({' '.join(children)})"


def run(command: list[str], text: str) -> str:
    return subprocess.run(
        command, input=text.encode(), capture_output=True, check=True
    ).stdout.decode()


def tree(markdown: str) -> str:
    return describe(ElementTree.fromstring(run(["cmark-gfm", "--to", "xml"], markdown)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", type=Path)
    parser.add_argument("model")
    parser.add_argument("--format", default="markdown")
    args = parser.parse_args()
    weft = (
        Path(os.environ.get("WEFT_BIN", Path(__file__).parents[2] / "build/bin"))
        / "weft"
    )
    command = [
        str(weft),
        "translate",
        "--threads=1",
        "--load",
        args.model,
        "--format",
        args.format,
    ]
    examples = EXAMPLE.findall(args.spec.read_text(encoding="utf-8"))
    kept = translated = 0
    for number, example in enumerate(examples, 1):
        source = re.sub(
            "|".join(WORDS), real_word, example.replace("→", "\t"), flags=re.IGNORECASE
        )
        translation = run(command, source)
        translated += translation != source
        if tree(translation) == tree(source):
            kept += 1
        else:
            print(f"example {number}: {source!r} became {translation!r}")
    print(
        f"{kept} of {len(examples)} keep their tree and code; the text of {translated} changed"
    )


if __name__ == "__main__":
    main()
