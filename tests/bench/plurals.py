#!/usr/bin/env python3
"""plurals.py BIN WORK [dev|test]: how often is the counted noun of a Russian plural form right?

Downloads the Russian catalogues of some Debian packages into WORK, holds out some of their plural
entries for dev and for test, and trains on all the rest. It then asks the engine for each held-out
entry's forms for 1, 2 and 5. What WORK already holds is used again: remove WORK/model to retrain.

The counted noun is the first word after the count that is no adjective. It is right if it is the
translator's very word. Where Weft chose another noun, it is also right if training entries use that
noun for the same English one, and this is the form that they most often give it with that number.
WORK/SPLIT.tsv lists every form with its verdict.
"""

import gettext
import re
import subprocess
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from catalogues import messages

PACKAGES = """
    apt ark binutils-common brasero-common coreutils dolphin dpkg epiphany-browser-data
    evolution-common file-roller geary gedit-common gettext gimp-data git gnome-control-center-data
    gnome-disk-utility gnome-shell-common gnome-software-common gnupg-l10n gwenview k3b-i18n konsole
    ktorrent-data libglib2.0-data libgtk-3-common nautilus-data pidgin-data rhythmbox-data
    shotwell-common tar transmission-gtk
""".split()
COUNTS = (1, 2, 5)
NUMBER = r"%(?:\d\$)?'?\d*(?:l{0,2}[dius]|z[du]|<PRI\w+>)|%\d"
WORD = r"[а-яё]+(?:-[а-яё]+)*"


@dataclass
class Entry:
    singular: str
    plural: str
    forms: list[str]  # For each of COUNTS.

    def source(self, count: int) -> str:
        return self.singular if count == 1 else self.plural

    def english_noun(self) -> str:
        changed = set(re.findall(r"[a-z]+", self.singular.lower()))
        words = re.findall(r"[a-z]+", self.plural.lower())
        return next((w for w in words if w not in changed and w.endswith("s")), "")

    def nouns(self) -> tuple[str, ...] | None:
        """The counted noun of each form. None if the translator put none after a count."""
        phrases = [words_after_numbers(form) for form in self.forms]
        for one, few, many in zip(*phrases, strict=False):
            at = next(
                (
                    i
                    for i, w in enumerate(many)
                    if not re.search("[ыи](х|ми?)(ся)?$", w)
                ),
                9,
            )
            if at < min(len(one), len(few)) and len({one[at], few[at], many[at]}) > 1:
                return one[at], few[at], many[at]
        return None


def words_after_numbers(text: str) -> list[list[str]]:
    runs = re.findall(rf"(?:{NUMBER})((?:\s+{WORD}){{1,3}})", text, re.IGNORECASE)
    return [run.lower().split() for run in runs]


def download(folder: Path) -> None:
    folder.mkdir(parents=True)
    subprocess.run(["apt-get", "-qq", "download", *PACKAGES], cwd=folder, check=True)
    for package in sorted(folder.glob("*.deb")):
        archive = subprocess.check_output(["dpkg-deb", "--fsys-tarfile", package])
        extract = ["tar", "-x", "--wildcards", "*/ru/LC_MESSAGES/*.mo"]
        subprocess.run(extract, input=archive, cwd=folder, check=True)
        package.unlink()


def read(catalogue: Path) -> Iterator[Entry | tuple[str, str]]:
    with catalogue.open("rb") as file:
        form_of = gettext.GNUTranslations(file).plural  # type: ignore[attr-defined]
    for message in messages(catalogue):
        if "msgid_plural" not in message:
            yield message["msgid"], message["msgstr"]
            continue
        # Some catalogues have a form for 1 alone, so the form for 21 is taken.
        forms = [message.get(f"msgstr[{form_of(n)}]", "") for n in (21, 2, 5)]
        if all(forms):
            yield Entry(message["msgid"], message["msgid_plural"], forms)


def split_of(entry: Entry) -> str:
    """Entries that differ only in case, marks or placeholders go together."""
    words = re.findall(r"[a-z]+", re.sub(NUMBER, "", entry.plural).lower())
    return {0: "dev", 1: "test"}.get(zlib.crc32(" ".join(words).encode()) % 6, "train")


def write_po(path: Path, pairs: list[tuple[str, str]], entries: list[Entry]) -> None:
    def field(name: str, text: str) -> str:
        for plain, escaped in (
            ("\\", "\\\\"),
            ('"', '\\"'),
            ("\n", "\\n"),
            ("\r", "\\r"),
        ):
            text = text.replace(plain, escaped)
        return f'{name} "{text}"\n'

    lines = [
        field("msgid", source) + field("msgstr", target) for source, target in pairs
    ]
    for entry in entries:
        lines.append(
            field("msgid", entry.singular) + field("msgid_plural", entry.plural)
        )
        lines += [field(f"msgstr[{i}]", form) for i, form in enumerate(entry.forms)]
    path.write_text("".join(lines))


def translate(
    programs: Path, model: Path, entries: list[Entry], count: int
) -> list[str]:
    command = [
        programs / "weft",
        "translate",
        "--threads=1",
        "--no-memory",
        "--load",
        model,
    ]
    texts = "".join(" ".join(entry.source(count).split()) + "\n" for entry in entries)
    return subprocess.check_output(
        [*command, f"--count={count}"], input=texts, text=True
    ).split("\n")


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    programs, work = Path(sys.argv[1]), Path(sys.argv[2])
    split = sys.argv[3] if len(sys.argv) == 4 else "test"
    if not (work / "packages").exists():
        download(work / "packages")
    pairs: list[tuple[str, str]] = []
    entries: dict[str, list[Entry]] = defaultdict(list)
    for catalogue in sorted((work / "packages").glob("**/*.mo")):
        for item in read(catalogue):
            if isinstance(item, Entry):
                entries[split_of(item)].append(item)
            else:
                pairs.append(item)
    if not (work / "model").exists():
        write_po(work / "train.po", pairs, entries["train"])
        build = ["build", "--threads=1", "--source-lang=en", "--target-lang=ru"]
        files = [f"--corpus={work / 'train.po'}", f"--out={work / 'model'}"]
        subprocess.run([programs / "weft-train", *build, *files], check=True)

    targets = [target for _, target in pairs] + [
        f for e in entries["train"] for f in e.forms
    ]
    vocabulary = set(re.findall(WORD, " ".join(targets).lower()))
    learnt: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for entry in entries["train"]:
        if nouns := entry.nouns():
            learnt[entry.english_noun()][nouns] += 1
    counted = {
        (i, w)
        for each in learnt.values()
        for nouns in each
        for i, w in enumerate(nouns)
    }

    held_out = list(
        {entry.plural: entry for entry in entries[split] if entry.nouns()}.values()
    )
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    with (work / f"{split}.tsv").open("w") as listing:
        for i, count in enumerate(COUNTS):
            outputs = translate(programs, work / "model", held_out, count)
            for entry, output in zip(held_out, outputs, strict=False):
                nouns = entry.nouns() or ()
                usual = {
                    n[0][:3]: n[i]
                    for n, _ in learnt[entry.english_noun()].most_common()[::-1]
                }
                synonyms = {w for stem, w in usual.items() if stem != nouns[0][:3]}
                words = {word for run in words_after_numbers(output) for word in run}
                verdict = (
                    "same"
                    if nouns[i] in words
                    else "synonym"
                    if synonyms & words
                    else "wrong"
                )
                groups = ["all"]
                if vocabulary.issuperset(nouns):
                    groups.append("forms anywhere in training")
                if counted.issuperset(enumerate(nouns)):
                    groups.append("forms in training's plural entries")
                for group in groups:
                    totals[group][verdict] += 1
                row = [
                    verdict,
                    len(groups),
                    count,
                    entry.source(count),
                    entry.forms[i],
                    output,
                ]
                print(
                    *(" ".join(str(cell).split()) for cell in row),
                    sep="\t",
                    file=listing,
                )

    print(f"trained on {len(pairs)} pairs and {len(entries['train'])} plural entries")
    for group, verdicts in totals.items():
        same, total = verdicts["same"], verdicts.total()
        right = same + verdicts["synonym"]
        print(
            f"{group}: {total} forms, {right / total:.1%} right, {same / total:.1%} the same word"
        )


if __name__ == "__main__":
    main()
