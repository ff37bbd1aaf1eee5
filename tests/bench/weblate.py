"""weblate.py BIN MODEL [TEXT]: Weblate's own LibreTranslate connector and checks, on loopback.

MODEL translates from English. The sentences are model-written ones with tags and formats, and any
lines of TEXT that have printf formats, and its other lines with tags put around some words.
Weblate hides these behind its markers, asks the server, restores them and checks the result. Its
objects are never saved, so it needs no database. The status is 1 if a check of markup or formats
fails, a pair of tags comes back empty, or tags and formats change their order.
"""

import gzip
import importlib
import itertools
import json
import random
import re
import secrets
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

TAGGED = [
    'Click <a href="x">here</a> to save the file.',
    "Your <b>password</b> has expired.",
    "Select a <i>new</i> folder.",
    "<b>Warning:</b> the file is empty.",
    "Open the <b>old</b> <i>file</i> again.",
    "The <b><i>network</i> connection</b> was lost.",
    "<p>The file was saved.</p><p>Close the window.</p>",
    "The file was saved.<br/>Close the window.",
    "<b>%d files</b> were deleted.",
    "Delete <b>%s</b> from <i>%s</i>?",
    "<b>Delete %s</b> or <a>cancel</a>.",
    "Select a <b>new</b> %s.",
]
FORMATTED = {
    "python-format": "Cannot copy %(name)s to the %(kind)s folder.",
    "python-brace-format": "Cannot copy {} to the {} folder.",
    "php-format": "Click %1$shere%2$s to save the file.",
    "qt-format": "Cannot copy %1 to the %2 folder.",
    "i18next-interpolation": "Cannot copy {{name}} to the {{kind}} folder.",
    "bbcode-text": "Select a [b]new[/b] folder.",
}
NOUNS = ("folder", "file", "image", "key", "table", "error")
PRINTF = r"%[-#0-9.*]*l{0,2}[sdiuxcf]"
MARKUP = re.compile(rf"</?\w[^<>]*>|{PRINTF}")


def sentences(text: Path | None) -> Iterator[tuple[str, str]]:
    """Each with Weblate's flags for it."""
    yield from ((each, "c-format,xml-text") for each in TAGGED)
    yield from ((each, flag) for flag, each in FORMATTED.items())
    for verb, unit, noun in itertools.product(
        ("Select", "Open", "Remove", "Create"), ("bit", "byte", "line", "page"), NOUNS
    ):
        yield f"{verb} a %d {unit} %s {noun}.", "c-format"
    if text is None:
        return
    chance = random.Random(1)
    with gzip.open(text, "rt") if text.suffix == ".gz" else text.open() as lines:
        for line in map(str.strip, lines):
            words = line.split()
            if re.search(PRINTF, line):
                yield line, "c-format"
            elif len(words) > 3 and re.fullmatch(r"[A-Za-z ,]+\.?", line):
                places = sorted(chance.sample(range(len(words)), 3))
                words[places[0]] = f"<b>{words[places[0]]}"
                words[places[1]] += "</b>"
                if chance.random() < 0.3:
                    words[places[2]] = f"<i>{words[places[2]]}</i>"
                yield " ".join(words), "xml-text"


def weblate(module: str) -> Any:
    return importlib.import_module(f"weblate.{module}")


def set_up(folder: Path) -> None:
    settings = {
        k: v for k, v in vars(weblate("settings_example")).items() if k.isupper()
    }
    settings.update(
        SITE_DOMAIN="localhost",
        SECRET_KEY=secrets.token_hex(),
        DATA_DIR=str(folder),
        CACHE_DIR=str(folder),
        DATABASES={
            "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
        },
        CACHES={
            "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
        },
        LOGGING={"version": 1},
    )
    importlib.import_module("django.conf").settings.configure(**settings)
    importlib.import_module("django").setup()


def language(code: str) -> Any:
    models = weblate("lang.models")
    made = models.Language(code=code, name=code)
    made.plural = models.Plural(language=made, number=2, formula="n != 1")
    return made


def make_unit(source: str, flags: str, target_language: str) -> Any:
    models = weblate("trans.models")
    component = models.Component(
        project=models.Project(id=1), source_language=language("en"), file_format="po"
    )
    target = language(target_language)
    translation = models.Translation(
        component=component, language=target, plural=target.plural
    )
    unit = models.Unit(translation=translation, source=source, id_hash=1)
    unit.source_unit = unit
    unit.all_flags = weblate("checks.flags").Flags(flags)
    return unit


def failed_checks(unit: Any, target: str) -> Iterator[Any]:
    unit.target, unit.state = target, weblate("utils.state").STATE_TRANSLATED
    for check in weblate("checks.models").CHECKS.target.values():
        # These need the database.
        needs_database = type(check).__module__.endswith(
            (".ai", "consistency", "glossary", "same")
        )
        if not needs_database and check.check_target([unit.source], [target], unit):
            yield check


def run(url: str, key: str, target_language: str, text: Path | None) -> int:
    connector = weblate("machinery.libretranslate").LibreTranslateTranslation(
        {"url": url, "key": key}
    )
    connector.validate_settings()
    totals: Counter[str] = Counter()
    for source, flags in sentences(text):
        unit = make_unit(source, flags, target_language)
        [[suggestion]] = connector.translate(unit)
        target = suggestion["text"]
        totals["sentences"] += 1
        totals["with markers"] += bool(connector.cleanup_text(source, unit)[1])
        faults = []
        for check in failed_checks(unit, target):
            # Right translations fail these too: they judge punctuation, doubled words, and whether
            # a letter or a space stands beside a tag.
            name = f"{type(check).__module__} {check.check_id}"
            if "chars" in name or "duplicate" in name:
                totals[f"other check: {check.check_id}"] += 1
            else:
                faults.append(check.check_id)
        if re.search(r"<(\w+)[^<>]*>\s*</\1>", target):
            faults.append("empty pair")
        if MARKUP.findall(source) != MARKUP.findall(target):
            faults.append("order")
        totals["faulty"] += bool(faults)
        if faults or source in TAGGED or source in FORMATTED.values():
            print(",".join(faults) or "ok", source, target, sep="\t")
    for name, count in totals.items():
        print(f"{name}: {count}")
    return 1 if totals["faulty"] else 0


def main(programs: str, model: str, text: str = "") -> int:
    described = subprocess.check_output(
        [f"{programs}/weft", "models", "--json", "--load", model]
    )
    target_language = json.loads(described)["target_language"]
    with tempfile.TemporaryDirectory() as folder:
        set_up(Path(folder))
        key = secrets.token_hex()
        Path(folder, "tokens").write_text(key)
        command = [f"{programs}/weft-server", f"--model=m={model}", "--threads=1"]
        command += [
            "--listen=127.0.0.1:0",
            "--http=127.0.0.1:0",
            f"--token-file={folder}/tokens",
        ]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                url = ""
                for line in server.stderr or ():
                    if found := re.search(r"HTTP on (\S+)", line):
                        url = f"http://{found[1]}/"
                    if "ready," in line:
                        return run(
                            url, key, target_language, Path(text) if text else None
                        )
                sys.exit("weft-server did not start")
            finally:
                server.kill()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
