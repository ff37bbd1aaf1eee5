#!/usr/bin/env python3
"""plurals.py BIN WORK [dev|test]: how often is the counted noun of a Russian plural form right?

Downloads the Russian catalogues of some Debian packages into WORK, holds out some of their plural
entries for dev and for test, and trains on all the rest. It then asks the engine for each held-out
entry's forms for 1, 2 and 5. What WORK already holds is used again: remove WORK/model to retrain.

The counted noun is the first noun after the count. It is judged in two ways:

- Grammar: pymorphy3's dictionary finds it in the case and number that the count and the word before
  the count call for. The translators' own forms are judged too, to show how far that can be trusted.
- Same word: it is the translator's very word. Another noun fails this, and so does another sound
  wording that puts the noun in another case.

WORK/SPLIT.tsv lists every form with its verdicts. Needs `pip install pymorphy3`.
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

import pymorphy3  # type: ignore[import-not-found, import-untyped, unused-ignore]
from catalogues import messages

PACKAGES = """
    apt ark binutils-common brasero-common coreutils dolphin dpkg epiphany-browser-data
    evolution-common file-roller geary gedit-common gettext gimp-data git gnome-control-center-data
    gnome-disk-utility gnome-shell-common gnome-software-common gnupg-l10n gwenview k3b-i18n konsole
    ktorrent-data libglib2.0-data libgtk-3-common nautilus-data pidgin-data rhythmbox-data
    shotwell-common tar transmission-gtk
"""
COUNTS = (1, 2, 5)
NUMBER = r"%(?:\d\$)?'?\d*(?:l{0,2}[dius]|z[du]|<PRI\w+>)|%\d"
WORD = r"[а-яё]+(?:-[а-яё]+)*"
DICTIONARY = pymorphy3.MorphAnalyzer()
PREPOSITIONS = {
    "gent": "без вместо для до из из-за кроме около от после более менее больше меньше свыше у с",
    "datv": "к по",
    "accs": "в во за на по через",
    "ablt": "с со за между над перед под",
    "loct": "в во на о об при",
}


@dataclass
class Entry:
    singular: str
    plural: str
    forms: list[str]  # For each of COUNTS.

    def request(self, count: int) -> tuple[str, int]:
        """Russian's first form is for 21 too, so a singular such as "One file" cannot give it."""
        if count != 1:
            return self.plural, count
        has_count = re.findall(NUMBER, self.singular) == re.findall(NUMBER, self.plural)
        return (self.singular, 1) if has_count else (self.plural, 21)

    def counted(self) -> tuple[int, tuple[str, ...]] | None:
        """Which placeholder is the count, and each form's noun. None if no noun follows it."""
        for place in range(len(re.findall(NUMBER, self.plural))):
            nouns = tuple(around(form, place)[1] for form in self.forms)
            if all(nouns) and len(set(nouns)) > 1:
                return place, nouns
        return None


def around(text: str, place: int) -> tuple[str, str]:
    """The word before a placeholder and the noun after it. Either may be empty."""
    pieces = re.split(NUMBER, text)
    if len(pieces) < place + 2:
        return "", ""
    before = re.search(rf"({WORD})\s+$", pieces[place].lower())
    after = re.match(rf"(\s+{WORD}){{1,3}}", pieces[place + 1].lower())
    words = after[0].split() if after else []
    nouns = [word for word in words if is_noun(word, last=word == words[-1])]
    return before[1] if before else "", nouns[0] if nouns else ""


def is_noun(word: str, last: bool) -> bool:
    parts = {parse.tag.POS for parse in DICTIONARY.parse(word)}
    return (
        "NOUN" in parts
        and len(word) > 2
        and (last or not parts & {"ADJF", "PRTF", "PREP"})
    )


def cases_after(word: str) -> set[str]:
    if cases := {case for case, words in PREPOSITIONS.items() if word in words.split()}:
        return cases
    parse = DICTIONARY.parse(word)[0]
    if parse.tag.POS == "NOUN":
        is_action = re.search("([нт]ие|вка|зка|порт)$", parse.normal_form)
        return {"gent"} if is_action else {"gent", "nomn", "accs"}
    if parse.tag.POS in ("INFN", "VERB") and "tran" in parse.tag:
        return {"accs"}
    return {"nomn"} if parse.tag.POS == "PRTS" else {"nomn", "accs"}


def is_grammatical(text: str, place: int, count: int) -> bool:
    before, noun = around(text, place)
    wanted = {
        ("sing", case)
        if count == 1
        else ("plur", case)
        if case not in ("nomn", "accs")
        else ("sing" if count == 2 else "plur", "gent")
        for case in cases_after(before)
    }
    parses = DICTIONARY.parse(noun)
    return any(
        p.tag.POS == "NOUN" and (p.tag.number, p.tag.case) in wanted for p in parses
    )


def download(folder: Path) -> None:
    folder.mkdir(parents=True)
    subprocess.run(
        ["apt-get", "-qq", "download", *PACKAGES.split()], cwd=folder, check=True
    )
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
    programs: Path, model: Path, requests: set[tuple[str, int]]
) -> dict[tuple[str, int], str]:
    command: list[str | Path] = [
        programs / "weft",
        "translate",
        "--threads=1",
        "--no-memory",
        "--load",
        model,
    ]
    answers: dict[tuple[str, int], str] = {}
    for count in {count for _, count in requests}:
        own = [request for request in requests if request[1] == count]
        texts = "".join(" ".join(text.split()) + "\n" for text, _ in own)
        output = subprocess.check_output(
            [*command, f"--count={count}"], input=texts, text=True
        )
        answers.update(zip(own, output.splitlines(), strict=True))
    return answers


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
    held_out = {entry.plural: entry for entry in entries[split]}.values()
    answers = translate(
        programs, work / "model", {e.request(n) for e in held_out for n in COUNTS}
    )
    totals: Counter[str] = Counter()
    with (work / f"{split}.tsv").open("w") as listing:
        for entry in held_out:
            place, nouns = entry.counted() or (0, ())
            if not nouns or not vocabulary.issuperset(nouns):
                continue
            for count, form, noun in zip(COUNTS, entry.forms, nouns, strict=True):
                output = answers[entry.request(count)]
                verdicts = {
                    "grammar": is_grammatical(output, place, count),
                    "same word": around(output, place)[1] == noun,
                    "the translators' grammar": is_grammatical(form, place, count),
                }
                totals.update(forms=1, **verdicts)
                row = [
                    *map(int, verdicts.values()),
                    count,
                    entry.request(count)[0],
                    form,
                    output,
                ]
                print(
                    *(" ".join(str(cell).split()) for cell in row),
                    sep="\t",
                    file=listing,
                )

    forms = totals.pop("forms")
    print(f"trained on {len(pairs)} pairs and {len(entries['train'])} plural entries")
    print(f"{forms} held-out forms, of nouns whose forms are all in the training text")
    for name, right in totals.items():
        print(f"{name}: {right / forms:.1%}")


if __name__ == "__main__":
    main()
