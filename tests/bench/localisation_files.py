"""localisation_files.py BIN FOLDER [LANGUAGE...]: weft-files on real files, whole and blanked.

FOLDER has a folder for each language, such as ru/app.po. A file of one language has its template
under the same name in en/. Run this with a Python that has weft-mt[files]; it also needs msgfmt and
xmllint. For each language, it trains a model on every other pair of the files, and requires that:

- with nothing to translate, a file keeps every byte;
- with every third entry blanked, and from the template alone, each blank is filled or reported,
  and every other entry, key and comment stays;
- the result passes the format's own validator, and has its sources' placeholders, except where the
  memory gave a translation that the project itself has.

The toolkit's own stores, or a plain parser, blank and read the files, not the code under test.
The status is 1 if a file fails.
"""

import csv
import io
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lxml import etree
from ruamel.yaml import YAML
from translate.storage import properties, pypo

BILINGUAL = (".po", ".xlf", ".ts")
PLACEHOLDER = re.compile(
    r"%(?:\d+\$|\(\w+\))?[-#0-9.']*l*[sdufi@]|%L?[1-9n]|\{ ?[A-Za-z_0-9]+(?= ?[,:}])"
    r"|</?(?:[abi]|strong|x|g|ph|pc)\b"
)
BRANCH = re.compile(r"(=\d+|zero|one|two|few|many|other) ?\{")
CATEGORY = re.compile(r"[._](zero|one|two|few|many|other)$")


class File:
    """The texts of a file by their keys, each with its source if the file has that too."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.data = path.read_bytes()
        self.comments: set[str] = set()
        self.sources: dict[str, str] = {}
        self.places: dict[str, Any] = {}
        self.texts = dict(self._read())

    def _read(self) -> Iterator[tuple[str, str]]:
        suffix = self.path.suffix
        if suffix == ".po":
            self.tree: Any = pypo.pofile(io.BytesIO(self.data))
            return self._read_po()
        if suffix in (".properties", ".strings"):
            dialect = "java-utf8" if suffix == ".properties" else "strings-utf8"
            self.tree = properties.propfile(personality=dialect, encoding="utf-8")
            self.tree.parse(self._text().encode())
            self.places = {unit.name: unit for unit in self.tree.units if unit.name}
            self.comments = {
                line.strip() for unit in self.tree.units for line in unit.comments
            }
            return ((key, unit.source) for key, unit in self.places.items())
        if suffix == ".srt":
            return iter(re.findall(r"(.* --> \S*).*\n((?:.+\n?)*)", self._text()))
        if suffix in (".json", ".arb"):
            self.tree = json.loads(self.data)
            return self._read_tree(self.tree, "")
        if suffix == ".yml":
            self.tree = YAML().load(self.data)
            self.comments = set(re.findall(r"(?m)^ *(#.*)", self._text()))
            return self._read_tree(next(iter(self.tree.values())), "")
        self.tree = etree.parse(self.path)
        self.comments = {each.text for each in self.tree.xpath("//comment()")}
        notes = "//*[contains(' note extracomment comment ', concat(' ', local-name(), ' '))]"
        self.comments |= {
            line for n in self.tree.xpath(notes) for line in (n.text or "").split("\n")
        }
        return self._read_xml()

    def _text(self) -> str:
        utf_16 = self.data[:2] in (b"\xff\xfe", b"\xfe\xff")
        return self.data.decode("utf-16" if utf_16 else "utf-8-sig").replace(
            "\r\n", "\n"
        )

    def _read_po(self) -> Iterator[tuple[str, str]]:
        for unit in self.tree.units:
            self.comments |= {*unit.getnotes().split("\n"), *unit.getlocations()}
            if (
                unit.isheader()
                or unit.isobsolete()
                or unit.source == "translator-credits"
            ):
                continue
            for form, text in enumerate(getattr(unit.target, "strings", [unit.target])):
                key = unit.getid() + (f"[{form}].other" if unit.hasplural() else "")
                self.sources[key] = getattr(unit.source, "strings", [unit.source])[-1]
                self.places[key] = unit
                yield key, str(text)

    def _read_tree(self, node: Any, key: str) -> Iterator[tuple[str, str]]:
        for name, child in node.items():
            if isinstance(child, dict) and not str(name).startswith("@"):
                yield from self._read_tree(child, f"{key}.{name}")
            elif isinstance(child, str) and not str(name).startswith("@"):
                self.places[f"{key}.{name}"] = (node, name)
                yield f"{key}.{name}", child

    def _read_xml(self) -> Iterator[tuple[str, str]]:
        def content(element: Any) -> str:
            inner = (etree.tostring(child, encoding="unicode") for child in element)
            return str(element.text or "") + "".join(inner)

        def find(unit: Any, path: str) -> list[Any]:
            return list(unit.findall(path) or unit.findall("{*}" + path))

        if self.path.suffix in BILINGUAL:
            units = self.tree.iter("{*}trans-unit", "{*}segment", "message")
            for number, unit in enumerate(units):
                forms = unit.findall("*/numerusform")
                for form, target in enumerate(
                    forms or find(unit, "target") or find(unit, "translation")
                ):
                    if target.get("type") not in ("vanished", "obsolete"):
                        key = f"{number}[{form}].other" if forms else str(number)
                        self.sources[key] = content(find(unit, "source")[0])
                        self.places[key] = target
                        # Some tools start each target as a copy of its source.
                        is_new = target.get("state") in ("new", "needs-translation")
                        is_copy = is_new and content(target) == self.sources[key]
                        yield key, "" if is_copy else content(target)
            return
        for element in self.tree.xpath(
            "/*/string[not(@translatable='false')] | /*/plurals/item | /*/data[not(@type)]/value"
        ):
            names = (
                element.getparent().get("name"),
                element.get("name"),
                element.get("quantity"),
            )
            key = ".".join(filter(None, names))
            self.places[key] = element
            yield key, content(element)

    def write_blanked(self, keys: list[str], out: Path) -> None:
        for place in map(self.places.get, keys):
            if isinstance(place, tuple):
                place[0][place[1]] = ""
            elif isinstance(place, pypo.pounit):
                place.target = [""] * len(getattr(place.target, "strings", [""]))
                place.markfuzzy(False)
            elif isinstance(place, properties.propunit):
                place.source = place.target = ""
            elif place is not None:
                place.text, place[:] = "", []
        if self.path.suffix in (".json", ".arb"):
            out.write_text(
                json.dumps(self.tree, ensure_ascii=False, indent=2), encoding="utf-8"
            )
        elif self.path.suffix == ".yml":
            YAML().dump(self.tree, out)
        elif hasattr(self.tree, "xpath"):
            self.tree.write(out, encoding="utf-8", xml_declaration=True)
        else:
            out.write_bytes(bytes(self.tree))


def run(*command: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False
    )


def weft_files(*arguments: object) -> subprocess.CompletedProcess[str]:
    done = run(Path(sys.executable).with_name("weft-files"), *arguments)
    if done.returncode != 0:
        raise AssertionError(done.stderr)
    return done


def validator_errors(path: Path) -> set[str]:
    if path.suffix == ".po":
        done = run("msgfmt", "-c", "--use-fuzzy", "-o", os.devnull, path)
    elif path.suffix in (".xlf", ".ts", ".xml", ".resx"):
        done = run("xmllint", "--noout", path)
    else:
        return set()  # File() has parsed it.
    return set(done.stderr.splitlines()) if done.returncode else set()


def placeholders(text: str) -> set[str]:
    return set(PLACEHOLDER.findall(BRANCH.sub(" ", text)))


def faults(
    before: File | None,
    after: File,
    template: File | None,
    report: str,
    known: set[str],
) -> Iterator[str]:
    old = before.texts if before else {}
    yield from validator_errors(after.path)
    yield from (
        f"lost the comment {c!r}" for c in (before or after).comments - after.comments
    )
    yield from (f"lost {key!r}" for key in old.keys() - after.texts.keys())
    yield from (
        f"changed {k!r}"
        for k, t in old.items()
        if t.strip() and after.texts.get(k) != t
    )
    sources = template.texts if template else after.sources
    stems = {CATEGORY.sub("", key) for key, text in after.texts.items() if text}
    unfilled = {
        CATEGORY.sub("", key) for key, text in sources.items() if text.strip()
    } - stems
    if len(unfilled) > report.count(": left "):
        yield f"neither filled nor reported: some of {sorted(unfilled)[:5]}"
    for key, text in after.texts.items():
        source = sources.get(CATEGORY.sub(lambda m: m[0][0] + "other", key))
        if source is None or not text or text in known:
            continue
        wanted, found = placeholders(source), placeholders(text)
        # A form for one number may say it in words.
        spared = 1 if CATEGORY.search(key) else 0
        added = found - wanted - placeholders(sources.get(key, ""))
        if added or len(wanted - found) > spared:
            yield f"placeholders of {key!r}: {source!r} gave {text!r}"


def test(
    path: Path, template: Path | None, work: Path, server: list[str]
) -> tuple[int, list[str]]:
    """How many entries were filled, and the faults."""
    sources = File(template) if template else None
    starts: list[Path | None] = [None] if template else []
    known: set[str] = set()
    if path.exists():
        whole = File(path)
        known = set(whole.texts.values())
        whole.write_blanked(list(whole.texts)[::3], work / f"blanked{path.suffix}")
        starts += [path, work / f"blanked{path.suffix}"]
    filled = 0
    found: list[str] = []
    for number, start in enumerate(starts):
        out = work / f"{number}-{path.name}"
        flags = ["--out", out, *(["--template", template] if template else []), *server]
        report = weft_files("translate", start or out, *flags).stderr
        count = int(re.findall(r"filled (\d+)", report)[0])
        filled += count
        found += faults(
            File(start) if start else None, File(out), sources, report, known
        )
        if start and count == 0 and out.read_bytes() != start.read_bytes():
            found.append("it had nothing to translate, and changed")
        once = out.read_bytes()
        weft_files("translate", out, *flags)
        if out.read_bytes() != once:
            found.append("a second run changed it")
    return filled, found


def train(files: dict[Path, Path | None], language: str, work: Path) -> Path:
    rows = []
    for path, template in files.items():
        if path.exists():
            pairs = weft_files(
                "pairs", path, *(["--template", template] if template else [])
            )
            heading, *own = csv.reader(io.StringIO(pairs.stdout), "excel-tab")
            rows += own
    with (work / "pairs.tsv").open("w", encoding="utf-8") as out:
        csv.writer(out, "excel-tab").writerows([heading, *rows[::2]])
    flags = ["--threads=1", "--source-lang=en", f"--target-lang={language}"]
    done = run(
        "weft-train",
        "build",
        *flags,
        "--corpus",
        work / "pairs.tsv",
        "--out",
        work / "m",
    )
    if done.returncode != 0:
        sys.exit(done.stderr)
    return work / "m"


def main(programs: str, folder: str, *languages: str) -> int:
    os.environ["PATH"] = f"{Path(programs).resolve()}:{os.environ['PATH']}"
    templates = {path.name: path for path in Path(folder, "en").iterdir()}
    status = 0
    for language in languages or sorted(
        {each.name for each in Path(folder).iterdir()} - {"en"}
    ):
        own = Path(folder, language)
        names = sorted({path.name for path in own.iterdir()} | templates.keys())
        files = {own / name: templates.get(name) for name in names}
        with tempfile.TemporaryDirectory() as work:
            server = ["--threads=1", f"--load={train(files, language, Path(work))}"]
            for path, template in files.items():
                try:
                    filled, found = test(path, template, Path(work), server)
                except AssertionError as error:
                    filled, found = 0, [str(error).strip()]
                print(
                    f"{language}/{path.name}: filled {filled}, {len(found)} faults",
                    flush=True,
                )
                print(*(f"    {fault[:300]}\n" for fault in found[:5]), sep="", end="")
                status |= bool(found)
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
