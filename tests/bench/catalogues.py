#!/usr/bin/env python3
"""catalogues.py WEFT_TRAIN [DIR]: compares `weft-train pairs` with GNU libc's gettext.

Reads the French, Slovene, Arabic and Japanese catalogues under DIR, or else those of ten Debian
packages, which it downloads. msgunfmt lists each catalogue's messages, and libc looks them up: a
plural for 1, for 5, and for each other number that Weft gives a form. Exits with 1 if a catalogue differs.
"""

import ast
import ctypes
import locale
import os
import re
import subprocess
import sys
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

LANGUAGES = ("fr", "sl", "ar", "ja")
PACKAGES = [
    "apt",
    "bash",
    "coreutils",
    "dpkg",
    "findutils",
    "grep",
    "libglib2.0-data",
    "libgtk-3-common",
    "tar",
    "wget",
]
LIBC = ctypes.CDLL("libc.so.6")
LIBC.dgettext.restype = LIBC.dngettext.restype = ctypes.c_char_p
Pairs = Counter[tuple[str, str]]


def native(text: str) -> str:
    """Spells a system-dependent conversion, such as <PRIu64>, as a 64-bit libc does."""
    text = re.sub(r"<PRI(.)(?:64|MAX|PTR)>", r"l\1", text)
    return unicodedata.normalize("NFC", re.sub(r"<PRI(.)(?:8|16|32)>", r"\1", text))


def messages(catalogue: Path) -> Iterator[dict[str, str]]:
    listed = subprocess.run(
        ["msgunfmt", catalogue], capture_output=True, check=True
    ).stdout
    utf8 = subprocess.run(
        ["msgconv", "-t", "UTF-8"], input=listed, capture_output=True, check=True
    )
    for entry in utf8.stdout.decode().split("\n\n"):
        fields: dict[str, str] = {}
        name = ""
        for line in entry.split("\n"):
            if line and not line.startswith("#"):
                name = line[: line.index('"')].strip() or name
                fields[name] = fields.get(name, "") + ast.literal_eval(
                    line[line.index('"') :]
                )
        if fields.get("msgid") not in (None, "", "translator-credits"):
            yield fields


def by_gettext(catalogue: Path, counts: set[int]) -> Pairs:
    domain = catalogue.stem.encode()
    os.environ["LANGUAGE"] = catalogue.parts[-3]
    LIBC.bindtextdomain(domain, bytes(catalogue.parents[2]))
    LIBC.bind_textdomain_codeset(domain, b"UTF-8")
    LIBC.textdomain(domain)  # Drops what libc has cached for another language.
    pairs: Pairs = Counter()
    for message in messages(catalogue):
        singular = native(message["msgid"])
        context = message["msgctxt"] + "\x04" if "msgctxt" in message else ""
        key = (context + singular).encode()
        if "msgid_plural" not in message:
            found = [(singular, LIBC.dgettext(domain, key))]
        else:
            found = [
                (native(source), LIBC.dngettext(domain, key, b"", ctypes.c_ulong(n)))
                for n in counts
                for source in [singular if n == 1 else message["msgid_plural"]]
            ]
        pairs.update(
            (source, native(target.decode())) for source, target in found if target
        )
    return pairs


def by_weft(program: str, catalogue: Path) -> tuple[Pairs, set[int]]:
    def unescape(field: str) -> str:
        escapes = {"t": "\t", "n": "\n", "r": "\r", "\\": "\\"}
        return native(re.sub(r"\\([tnr\\])", lambda match: escapes[match[1]], field))

    languages = ["--source-lang", "en", "--target-lang", catalogue.parts[-3]]
    out = subprocess.run(
        [program, "pairs", "--details", "--corpus", str(catalogue), *languages],
        capture_output=True,
        check=True,
    ).stdout.decode()
    rows = [line.split("\t") for line in out.split("\n")[1:-1]]
    pairs = Counter((unescape(source), unescape(target)) for source, target, *_ in rows)
    return pairs, {1, 5} | {int(count) for *_, count, _file in rows if count}


def compare(program: str, root: Path) -> bool:
    agree = True
    for language in LANGUAGES:
        catalogues = sorted(root.glob(f"**/{language}/LC_MESSAGES/*.mo"))
        pairs = differences = 0
        for catalogue in catalogues:
            ours, counts = by_weft(program, catalogue)
            theirs = by_gettext(catalogue, counts)
            pairs += theirs.total()
            for pair in (ours - theirs) + (theirs - ours):
                print(catalogue, "only Weft" if pair in ours else "only gettext", pair)
                differences += 1
        print(
            f"{language}: {len(catalogues)} catalogues, {pairs} pairs, {differences} differences"
        )
        agree = agree and pairs > 0 and differences == 0
    return agree


def main() -> int:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    locale.setlocale(locale.LC_ALL, "C.UTF-8")
    if len(sys.argv) == 3:
        return 0 if compare(sys.argv[1], Path(sys.argv[2]).resolve()) else 1
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            ["apt-get", "-qq", "download", *PACKAGES], cwd=folder, check=True
        )
        for package in Path(folder).glob("*.deb"):
            subprocess.run(["dpkg-deb", "--extract", package, folder], check=True)
        return 0 if compare(sys.argv[1], Path(folder)) else 1


if __name__ == "__main__":
    sys.exit(main())
