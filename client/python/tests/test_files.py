"""weft-files as a process, against real servers. The sample files are model-written."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import ARPA, MODEL, Servers

CORPUS = {
    "Open the file": "Ouvrir le fichier",
    "Close the window": "Fermer la fenêtre",
    "Save the image": "Enregistrer l'image",
    "Open the window": "Ouvrir la fenêtre",
    "Close the file": "Fermer le fichier",
    "Open %s": "Ouvrir %s",
    "%d file": "%d fichier",
    "%d files": "%d fichiers",
    "One file": "Un fichier",
    "No": "No",
}
READ_CORPUS = ("weft-train", "pairs", "--source-lang=en", "--target-lang=fr", "--corpus")
HEADING = "source\ttarget\tcontext\tplural-count\n"
NOTE = "Weft draft, confidence 1.00"


class Files:
    """Runs the command in a folder of its own."""

    def __init__(self, folder: Path, address: str) -> None:
        self.folder = folder
        self._address = address

    def write(self, name: str, text: str, encoding: str = "utf-8") -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(text.encode(encoding))

    def read(self, name: str, encoding: str = "utf-8") -> str:
        return (self.folder / name).read_bytes().decode(encoding)

    def run(
        self, line: str, status: int = 0, language: str = "fr"
    ) -> subprocess.CompletedProcess[str]:
        arguments = line.split()
        if arguments[0] != "pairs" and "--load" not in arguments:
            arguments += ["--server", self._address, "--model", language]
        return self.call(
            str(Path(sys.executable).with_name("weft-files")), *arguments, status=status
        )

    def call(self, *command: str, status: int = 0) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(
            command,
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            check=False,
            timeout=120,
        )
        assert done.returncode == status, done.stderr
        return done

    def fill(self, suffix: str, text: str, template: str = "", language: str = "fr") -> str:
        """Fills a file in place, and checks that a second run changes nothing."""
        line = f"translate x{suffix} --out x{suffix}"
        if text:
            self.write(f"x{suffix}", text)
        if template:
            self.write(f"en{suffix}", template)
            line += f" --template en{suffix}"
        self.run(line, language=language)
        filled = self.read(f"x{suffix}")
        assert "filled 0 of 0" in self.run(line, language=language).stderr
        assert self.read(f"x{suffix}") == filled
        if filled.startswith("<"):
            self.call("xmllint", "--noout", f"x{suffix}")
        return filled


@pytest.fixture(scope="module")
def address(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    """One server. Its models differ only in the language that they claim."""
    folder = tmp_path_factory.mktemp("models")
    (folder / "corpus.tsv").write_text("".join(f"{s}\t{t}\n" for s, t in CORPUS.items()))
    (folder / "lm.arpa").write_text(ARPA)
    flags = []
    for language in ("fr", "ru", "pl", "ar"):
        build = f"weft-train build --threads 1 --corpus corpus.tsv --out {language}"
        build += f" --source-lang en --target-lang {language}"
        subprocess.run(build.split(), cwd=folder, check=True, capture_output=True, timeout=300)
        flags.append(f"--model={language}={folder / language}")
    servers = Servers(folder / "lm.arpa")
    try:
        yield servers.start(*flags)
    finally:
        servers.stop()


@pytest.fixture
def files(tmp_path: Path, address: str) -> Files:
    return Files(tmp_path, address)


PO = """# A comment.
msgid ""
msgstr ""
"Language: fr\\n"
"Content-Type: text/plain; charset=UTF-8\\n"

#: a.c:1
msgctxt "menu"
msgid "Open the file"
msgstr "Mon texte"

#, fuzzy
msgid "Close the file"
msgstr "Un brouillon"

#, read-only
msgid "Open the window"
msgstr ""

#. For translators.
#, c-format
msgid "Open %s"
msgstr ""

#~ msgid "Close the window"
#~ msgstr ""
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_po_changes_only_the_untranslated_entry(files: Files, newline: str) -> None:
    expected = PO.replace("#. For", f"# {NOTE}\n#. For").replace(
        'c-format\nmsgid "Open %s"\nmsgstr ""',
        'c-format, fuzzy\nmsgid "Open %s"\nmsgstr "Ouvrir %s"',
    )
    assert files.fill(".po", PO.replace("\n", newline)) == expected.replace("\n", newline)
    assert files.run("pairs x.po").stdout == f"{HEADING}Open the file\tMon texte\tmenu\t\n"


@pytest.mark.parametrize(
    ("language", "forms"),
    [
        ("ru", ["%d fichiers"] * 3),
        ("pl", ["Un fichier", "%d fichiers", "%d fichiers"]),
        ("ar", ["%d fichiers", "Un fichier", *["%d fichiers"] * 4]),
    ],
)
def test_a_pot_gains_every_plural_form(files: Files, language: str, forms: list[str]) -> None:
    files.write(
        "x.pot",
        'msgid ""\nmsgstr ""\n"Language: \\n"\n"Content-Type: text/plain; charset=CHARSET\\n"\n'
        '"Plural-Forms: nplurals=INTEGER; plural=EXPRESSION;\\n"\n\n'
        '#, c-format\nmsgid "One file"\nmsgid_plural "%d files"\nmsgstr[0] ""\nmsgstr[1] ""\n\n'
        'msgid "Close the window\\n"\nmsgstr ""\n',
    )
    files.run("translate x.pot --out x.po", language=language)
    assert "".join(f'msgstr[{n}] "{f}"\n' for n, f in enumerate(forms)) + "\n" in files.read("x.po")
    files.call("msgfmt", "-c", "--use-fuzzy", "x.po")


def test_xliff_1_keeps_inline_codes_and_layout(files: Files) -> None:
    text = """<?xml version='1.0' encoding='UTF-8'?>
<!-- A comment. -->
<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2" version="1.2">
 <file original="a" source-language="en" target-language="fr" datatype="plaintext"><body>
  <trans-unit id="1">
   <source>Open <ph id="1">the file</ph></source>@1
  </trans-unit>
  <trans-unit id="2">
   <source>Close the <g id="1" ctype="bold">window</g></source>@2
  </trans-unit>
  <group translate="no"><trans-unit id="3"><source>Open the file</source></trans-unit></group>
  <trans-unit id="4"><source>Open the file</source><target>Mon texte</target></trans-unit>
 </body></file>
</xliff>
"""
    draft = '\n   <target state="needs-review-translation" state-qualifier="mt-suggestion">'
    note = f'</target>\n   <note from="weft">{NOTE}</note>'
    copy = '\n   <target state="new">Close the <g id="1" ctype="bold">window</g></target>'
    assert files.fill(".xlf", text.replace("@1", "").replace("@2", copy)) == text.replace(
        "@1", f'{draft}Ouvrir <ph id="1">the file</ph>{note}'
    ).replace("@2", f'{draft}Fermer la <g id="1" ctype="bold">fenêtre</g>{note}')
    read = files.call(*READ_CORPUS, "x.xlf")
    assert read.stdout == "Open the file\tMon texte\n"
    assert files.run("pairs x.xlf").stdout == f"{HEADING}Open the file\tMon texte\t\t\n"


def test_xliff_2_marks_the_segment(files: Files) -> None:
    start = '<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" srcLang="en"'
    unit = '<file id="f"><unit id="u">'
    source = "<source>Open the file</source>"
    end = "</segment></unit></file></xliff>"
    assert files.fill(".xliff", f"{start}>{unit}<segment>{source}{end}").replace("\n", "").replace(
        "    ", ""
    ) == (
        f'{start} trgLang="fr">{unit}<notes><note category="weft">{NOTE}</note></notes>'
        f'<segment state="initial" subState="weft:mt-suggestion">{source}'
        f"<target>Ouvrir le fichier</target>{end}"
    )


def test_qt_has_its_languages_forms(files: Files) -> None:
    kept = """<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="ru_RU">
<context>
    <name>Main</name>
    <message>
        <source>Don&apos;t</source>
        <translation type="vanished"></translation>
    </message>
"""
    filled = files.fill(
        ".ts",
        kept + '<message numerus="yes"><source>%n files</source><translation type="unfinished">'
        "<numerusform>Mon texte</numerusform></translation></message></context></TS>",
        language="ru",
    )
    assert filled.startswith(kept)
    message = ElementTree.fromstring(filled).findall(".//message")[1]
    forms = message.findall("translation[@type='unfinished']/numerusform")
    assert [form.text for form in forms] == ["Mon texte", "%n fichiers", "%n fichiers"]
    assert message.findtext("translatorcomment", "").startswith("Weft draft")


ANDROID = """<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">
    <string name="app" translatable="false">Open the file</string>
    <string name="alias">@string/app</string>
    <string name="mine">Open the file</string>
    <string name="save">Save the image</string>
    <string name="open">Open <xliff:g id="name">%s</xliff:g></string>
    <string-array name="list">
        <item>Close the file</item>
        <item>@string/app</item>
    </string-array>
    <plurals name="files">
        <item quantity="one">%d file</item>
        <item quantity="other">%d files</item>
    </plurals>
</resources>
"""


@pytest.mark.parametrize("is_new", [False, True])
def test_android(files: Files, is_new: bool) -> None:
    old = '<resources>\n    <!-- Kept. -->\n    <string name="mine">Mon texte</string>\n'
    filled = files.fill(".xml", "" if is_new else old + "</resources>\n", ANDROID, "pl")
    assert is_new or filled.startswith(old)
    root = ElementTree.fromstring(filled)
    assert {each.get("name"): "".join(each.itertext()) for each in root.iter("string")} == {
        "mine": "Ouvrir le fichier" if is_new else "Mon texte",
        "save": "Enregistrer l\\'image",
        "open": "Ouvrir %s",
    }
    assert root.find("string/{*}g[@id='name']") is not None
    assert [item.text for item in root.findall("string-array/item")] == [
        "Fermer le fichier",
        "@string/app",
    ]
    assert [(item.get("quantity"), item.text) for item in root.findall("plurals/item")] == [
        ("one", "%d fichier"),
        *[(quantity, "%d fichiers") for quantity in ("few", "many", "other")],
    ]
    reviewed = files.run("pairs --template en.xml x.xml").stdout
    assert reviewed == ("" if is_new else f"{HEADING}Open the file\tMon texte\tstring.mine\t\n")


def test_resx_leaves_what_is_not_text(files: Files) -> None:
    template = """<root>
  <resheader name="version"><value>2.0</value></resheader>
  <data name="Size" type="System.Drawing.Size"><value>No</value></data>
  <data name="Blank"><value></value><comment /></data>
  <data name="Brand"><value>Open the file</value><comment>{Locked}</comment></data>
  <data name="Close" xml:space="preserve"><value>%s</value><comment>A verb%s</comment></data>
</root>"""
    assert files.fill(".resx", "", template % ("Close the file", "")) == template % (
        "Fermer le fichier",
        f"\n{NOTE}",
    )


def test_json_keeps_its_layout_and_gains_plural_forms(files: Files) -> None:
    template = {
        "a": {"mine": "Open the file", "new": "Close the window", "limit": 3},
        "list": ["No", 2, "Close the file"],
        "files_one": "%d file",
        "files_other": "%d files",
    }
    old = {"gone": 1.5, "a": {"mine": "Mon texte", "new": ""}}
    expected = {
        "gone": 1.5,
        "a": {"mine": "Mon texte", "new": "Fermer la fenêtre"},
        "list": ["No", 2, "Fermer le fichier"],
        "files_one": "%d fichier",
        **{f"files_{category}": "%d fichiers" for category in ("few", "many", "other")},
    }
    filled = files.fill(".json", json.dumps(old, indent="\t"), json.dumps(template), "ru")
    assert filled == json.dumps(expected, indent="\t", ensure_ascii=False)


def test_a_translation_of_another_structure_stays(files: Files) -> None:
    template = {"a": "No", "b": {"one": "No", "other": "No"}, "c": ["No", "No"], "d": "No"}
    old = {"a": {"one": "Un", "other": "Des"}, "b": "Un", "c": ["Un"]}
    filled = files.fill(".json", json.dumps(old), json.dumps(template))
    assert json.loads(filled) == {**old, "d": "No"}
    assert "no place for 3" in files.run("translate x.json --template en.json --out x.json").stderr


def test_json_descriptions_are_not_translated(files: Files) -> None:
    template = '{"open": {"message": "%s", "description": "Close the file"}}'
    filled = files.fill(".json", "{}", template % "Open the file")
    assert json.loads(filled) == json.loads(template % "Ouvrir le fichier")


def test_arb(files: Files) -> None:
    template = {"@@locale": "en", "open": "Open the file", "@open": {"description": "No"}}
    assert json.loads(files.fill(".arb", "", json.dumps(template))) == {
        "@@locale": "fr",
        "open": "Ouvrir le fichier",
        "@open": {"description": "No", "x-weft": NOTE},
    }


@pytest.mark.parametrize("is_new", [False, True])
def test_yaml(files: Files, is_new: bool) -> None:
    start = "---\n# Kept.\n%s:\n  limit: 0x10  # Also kept.\n  none: null\n  days:\n  - 1\n"
    template = start % "en" + "  menu:\n    refuse: No\n"
    expected = start % "fr" + f'  menu:\n    # {NOTE}\n    refuse: "No"\n'
    assert files.fill(".yml", "" if is_new else start % "fr", template) == expected
    assert files.run("pairs --template en.yml x.yml").stdout == ""


def test_yaml_anchors_are_translated_once(files: Files) -> None:
    files.write("en.yml", "base: &b\n  a: No\n  b: Quux\nmenu:\n  <<: *b\n  c: Zork\nsame: *b\n")
    files.run("translate en.yml --out fr.yml --min-confidence 0.99")
    assert files.read("fr.yml") == f'base: &b\n  # {NOTE}\n  a: "No"\nmenu:\n  <<: *b\nsame: *b\n'


def test_properties_copy_every_other_line(files: Files) -> None:
    old = "# Kept.\n\nmine  :  Mon \\\n    texte\n%s\n! Last.\n"
    template = "mine=Open the file\nclose=Close the \\\n  window\n# About it.\nnew=Close the file\n"
    assert files.fill(".properties", old % "close =", template) == (
        old % f"# {NOTE}\nclose=Fermer la fen\\u00eatre"
        + f"# About it.\n# {NOTE}\nnew=Fermer le fichier\n"
    )


def test_a_java_message_doubles_its_apostrophes(files: Files) -> None:
    filled = files.fill(".properties", "", "a=Save the image\nb=Save the image. {0}\n")
    assert "a=Enregistrer l'image\n" in filled
    assert "l''image" in filled.partition("\nb=")[2]


def test_apple_strings_keep_their_encoding(files: Files) -> None:
    old = '\ufeff/* Kept. */\n"a"="Mon \\"texte\\"";  // Also kept.\n"b" = "Autre";\n'
    files.write("fr.strings", old, "utf-16-be")
    files.write("en.strings", '"a" = "No";\n"b" = "No";\n"c d" = "Close the window";\n')
    files.run("translate en.strings --out fr.strings")
    added = f'/* {NOTE} */\n"c d" = "Fermer la fenêtre";\n'
    assert files.read("fr.strings", "utf-16-be") == old + added


def test_subtitles_keep_times_and_positions(files: Files) -> None:
    text = (
        "1\r\n00:00:01,000 --> 00:00:02,000  X1:100 X2:200 Y1:300 Y2:400\r\n<i>%s</i>\r\n\r\n"
        "2\r\n00:00:01,000 --> 00:00:02,000\r\n%s\r\n\r\n"
    )
    files.write("en.srt", text % ("Open the file", "Close the window"))
    files.run("translate en.srt --out fr.srt")
    assert files.read("fr.srt") == text % ("Ouvrir le fichier", "Fermer la fenêtre")


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("x.json", '{"b": "Premier", "b": "Second"}', "it would lose"),
        ("x.json", '{\n"a": }', "line 2"),
        ("x.po", PO.replace("Language: fr", "Language: de"), "it is in de"),
        ("x.po", PO + "\nrubbish\n", "line"),
        ("x.strings", '"b" = "Un"; "a" = "Deux";\n', "line 1 has more than one entry"),
        ("x.ts", "let a = 1;", "not a file of Qt"),
        ("x.txt", "No", "must end in"),
    ],
)
def test_a_file_is_refused_untouched(files: Files, name: str, text: str, reason: str) -> None:
    files.write(name, text)
    files.write("en.json", '{"a": "Open the file"}')
    files.write("en.strings", '"a" = "Open the file";\n')
    template = name.replace("x.", "en.")
    option = f"--template {template}" if (files.folder / template).exists() else ""
    error = files.run(f"translate {name} {option} --out {name}", status=2).stderr
    assert error.startswith(f"weft-files: {name}: ")
    assert reason in error
    assert files.read(name) == text


def test_an_outputs_translations_are_never_replaced(files: Files) -> None:
    reviewed = PO.replace('"Open %s"\nmsgstr ""', '"Open %s"\nmsgstr "Lire %s"')
    files.write("a.po", PO)
    files.write("b.po", reviewed)
    assert "another translation of 'Open %s'" in files.run("translate a.po --out b.po", 2).stderr
    assert files.read("b.po") == reviewed


def test_min_confidence_leaves_no_source_text_behind(files: Files) -> None:
    files.write("en.json", '{"a": "Open the file", "b": {"c": "Quux the zork"}}')
    done = files.run("translate en.json --out fr.json --min-confidence 0.99")
    assert "filled 1 of 2" in done.stderr
    assert json.loads(files.read("fr.json")) == {"a": "Ouvrir le fichier"}


def test_a_folder_goes_on_past_a_bad_file(files: Files) -> None:
    files.write("in/bad.xlf", "<xliff>")
    files.write("in/de.po", PO.replace("Language: fr", "Language: de"))
    files.write("in/layout.xml", "<LinearLayout/>")
    files.write("in/sub/a.pot", PO)
    files.write("in/sub/b.json", '{"a": "No"}')
    assert files.run("translate in --out out", status=2).stderr.count("passed over") == 2
    out = files.folder / "out"
    assert sorted(str(p.relative_to(out)) for p in out.rglob("*")) == [
        "sub",
        "sub/a.po",
        "sub/b.json",
    ]


def test_load_starts_its_own_server(files: Files) -> None:
    files.write("en.json", '{"a": "The cat sees a boat."}')
    files.run(f"translate en.json --out fr.json --threads 1 --load {MODEL}")
    assert json.loads(files.read("fr.json")) == {"a": "Le chat voit un bateau."}


def test_check_lists_the_doubtful_with_a_status(files: Files) -> None:
    files.write("en.json", '{"good": "Open the file", "bad": "Open %s", "empty": "No"}')
    files.write("fr.json", '{"good": "Ouvrir le fichier"}')
    assert files.run("check fr.json --template en.json").stdout == ""
    files.write("fr.json", '{"good": "Ouvrir le fichier", "bad": "Ouvrir"}')
    line = "check fr.json --template en.json --json"
    [bad] = map(json.loads, files.run(line, status=1).stdout.splitlines())
    assert (bad["key"], bad["target"]) == ("bad", "Ouvrir")
    assert "placeholder" in bad["problems"]
    everything = files.run(f"{line} --min-probability 1", status=1).stdout.splitlines()
    assert [json.loads(each)["key"] for each in everything] == ["bad", "good"]
    files.run("check missing.json --template en.json", status=2)


def test_pairs_are_a_corpus_that_weft_reads(files: Files) -> None:
    files.write("en.json", json.dumps({"a": '"Open" it', "b": "One\nTwo", "c": "No"}))
    files.write("fr.json", json.dumps({"b": "Un\nDeux", "a": "Ouvrir", "d": "Autre"}))
    corpus = files.run("pairs --template en.json fr.json").stdout
    assert corpus == HEADING + '"""Open"" it"\tOuvrir\ta\t\n"One\nTwo"\t"Un\nDeux"\tb\t\n'
    files.write("x.tsv", corpus)
    read = files.call(*READ_CORPUS, "x.tsv")
    assert read.stdout.count("\t") == 2
    assert "Deux" in read.stdout


def plurals(name: str, **forms: str) -> str:
    items = "".join(f'<item quantity="{each}">{text}</item>' for each, text in forms.items())
    return f'<resources><plurals name="{name}">{items}</plurals></resources>'


FORMS = ["%d файл", "%d файла", "%d файлов"]


@pytest.mark.parametrize("command", ["build", "remember"])
def test_plural_forms_and_contexts_go_from_pairs_to_each_format(files: Files, command: str) -> None:
    files.write("en.xml", plurals("files", one="%d file", other="%d files"))
    files.write("ru.xml", plurals("files", one=FORMS[0], few=FORMS[1], many=FORMS[2], other="-"))
    files.write("en.json", '{"menu": "Open", "state": "Open"}')
    files.write("ru.json", '{"menu": "Открыть", "state": "Открыт"}')
    for suffix in ("xml", "json"):
        files.write(f"{suffix}.tsv", files.run(f"pairs --template en.{suffix} ru.{suffix}").stdout)
    files.write("other.tsv", "Close the window\tЗакрыть окно\nSave the image\tСохранить снимок\n")
    build = (
        "weft-train build --threads=1 --source-lang=en --target-lang=ru --out=m --corpus other.tsv"
    )
    if command == "build":
        files.call(*build.split(), "xml.tsv", "json.tsv")
    else:
        files.call(*build.split())
        files.call("weft-train", "remember", "--model=m", "--corpus", "xml.tsv", "json.tsv")

    def filled(suffix: str, text: str) -> str:
        files.write(f"in{suffix}", text)
        files.run(f"translate in{suffix} --out out{suffix} --threads 1 --load m")
        return files.read(f"out{suffix}")

    po = filled(
        ".po",
        'msgid ""\nmsgstr "Language: ru\\n"\n\n'
        'msgid "%d file"\nmsgid_plural "%d files"\nmsgstr[0] ""\n\n'
        'msgctxt "state"\nmsgid "Open"\nmsgstr ""\n\nmsgctxt "menu"\nmsgid "Open"\nmsgstr ""\n',
    )
    assert re.findall(r'msgstr\S* "(.+)"', po) == [*FORMS, "Открыт", "Открыть"]
    android = filled(".xml", plurals("new", one="One file", other="%d files"))
    assert re.findall(r">(%d .*?)<", android) == [*FORMS, FORMS[1]]
    rails = filled(".yml", 'en:\n  n:\n    one: "%{count} file"\n    other: "%{count} files"\n')
    for category, form in zip(("one", "few", "many"), FORMS, strict=True):
        assert f'{category}: "{form}"' in rails.replace("%{count}", "%d")
    texts = {"state": "Open", "menu": "Open", "n_one": "{{n}} file", "n_other": "{{n}} files"}
    i18next = json.loads(filled(".json", json.dumps(texts)).replace("{{n}}", "%d"))
    keys = ("state", "menu", "n_one", "n_few", "n_many")
    assert [i18next[key] for key in keys] == ["Открыт", "Открыть", *FORMS]
    qt = filled(
        ".ts",
        '<TS><context><name>C</name><message numerus="yes"><source>%n file(s)</source></message>'
        "<message><source>Open</source><comment>state</comment></message></context></TS>",
    )
    assert re.findall(r">([^<]+)</(?:numerusform|translation)", qt.replace("%n", "%d"))[:3] == FORMS
    assert ">Открыт<" in qt
    units = "".join(
        f'<trans-unit id="{n}"><source>%d file{"s" * bool(n)}</source></trans-unit>'
        for n in range(3)
    )
    xliff = filled(
        ".xlf",
        f'<xliff version="1.2"><file><body><group restype="x-gettext-plurals">{units}</group>'
        '<trans-unit id="3" resname="state"><source>Open</source></trans-unit></body></file></xliff>',
    )
    assert re.findall(r">([^<]+)</target", xliff) == [*FORMS, "Открыт"]


@pytest.mark.parametrize(("language", "counts"), [("ga", [1, 2, 3]), ("cy", [0, 1, 2, 6, 7])])
def test_qt_has_its_own_plural_rules(files: Files, language: str, counts: list[int]) -> None:
    forms = "".join(f"<numerusform>form {count}</numerusform>" for count in counts)
    files.write(
        "x.ts",
        f'<TS language="{language}"><context><message numerus="yes"><source>%n file(s)</source>'
        f"<translation>{forms}</translation></message></context></TS>",
    )
    rows = "".join(f"%n file(s)\tform {count}\t\t{count}\n" for count in counts)
    assert files.run("pairs x.ts").stdout == HEADING + rows
    read = f"weft-train pairs --source-lang=en --target-lang={language} --corpus x.ts"
    assert f"\tform {counts[-1]}\n" in files.call(*read.split()).stdout


def test_a_glossary_and_placeholders_apply(files: Files) -> None:
    files.write("terms.csv", "en,fr\nwindow,lucarne\n")
    files.write("en.json", '{"a": "Close the window", "b": "Open §the file§"}')
    files.run("translate en.json --out fr.json --glossary terms.csv --placeholder §[^§]+§")
    assert json.loads(files.read("fr.json")) == {"a": "Fermer la lucarne", "b": "Ouvrir §the file§"}
    files.write("old.json", '{"a": "Fermer la fenêtre"}')
    check = "check old.json --template en.json"
    files.run(check)
    assert "term" in files.run(f"{check} --verbatim-glossary terms.csv", status=1).stdout
    assert "none.csv" in files.run(f"{check} --glossary none.csv", status=2).stderr
    assert "pattern" in files.run("translate en.json --out x.json --placeholder (", status=2).stderr


def test_a_po_file_may_mix_its_line_ends(files: Files) -> None:
    mixed = PO.replace('Language: fr\\n"\n', 'Language: fr\\n"\r\n').replace('""\n', '""\r\n', 1)
    assert files.fill(".po", mixed) == files.fill(".po", PO)


@pytest.mark.parametrize(
    ("suffix", "line"), [(".properties", "{}={}"), (".strings", '"{}" = "{}";'), (".yml", "{}: {}")]
)
def test_lines_may_end_in_a_carriage_return(files: Files, suffix: str, line: str) -> None:
    old = "".join(line.format(key, "Mon texte") + "\r" for key in "ab")
    template = "".join(line.format(key, "Close the file") + "\n" for key in "abc")
    filled = files.fill(suffix, old, template)
    assert filled.startswith(old)
    assert filled.count("Fermer le fichier") == 1
    assert "\n" not in filled


@pytest.mark.parametrize("suffix", [".json", ".yml"])
def test_null_is_untranslated(files: Files, suffix: str) -> None:
    assert "Fermer le fichier" in files.fill(suffix, '{"a": null}', '{"a": "Close the file"}')
