"""Opens a file of any format, and writes it only if that harms nothing."""

import html
import os
import re
import shutil
import uuid
from collections import Counter
from pathlib import Path

from lxml import etree
from ruamel.yaml.error import YAMLError

from weft.files import _languages, _monolingual, _xml
from weft.files._document import Bilingual, Document, Entry, NotOurs, Refusal
from weft.files._monolingual import Monolingual
from weft.files._po import Po
from weft.files._properties import AppleStrings, Properties
from weft.files._qt import Qt
from weft.files._resources import Android, Resx
from weft.files._subtitles import SubRip
from weft.files._trees import Arb, Json, Yaml
from weft.files._xliff import Xliff

FORMATS: dict[str, type[Document]] = {
    ".po": Po,
    ".pot": Po,
    ".xlf": Xliff,
    ".xliff": Xliff,
    ".ts": Qt,
    ".xml": Android,
    ".strings": AppleStrings,
    ".json": Json,
    ".arb": Arb,
    ".yml": Yaml,
    ".yaml": Yaml,
    ".properties": Properties,
    ".resx": Resx,
    ".resw": Resx,
    ".srt": SubRip,
}
_ROOTS: dict[type[Document], str] = {Xliff: "xliff", Qt: "TS", Android: "resources", Resx: "root"}


def format_of(path: Path) -> type[Document]:
    if path.suffix.lower() not in FORMATS:
        raise NotOurs(f"the name must end in one of {' '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]


def _parse(kind: type[Document], data: bytes) -> Document:
    if kind is Qt and b"<TS" not in data.replace(b"\0", b""):
        raise NotOurs("it is not a file of Qt Linguist")
    try:
        document = kind(data)
    except (ValueError, LookupError, RecursionError, etree.XMLSyntaxError, YAMLError) as error:
        raise Refusal(f"it cannot be read: {error}") from error
    if isinstance(document, _xml.Xml) and _xml.name(document.root) != _ROOTS[kind]:
        raise NotOurs(f"its root element is not <{_ROOTS[kind]}>")
    return document


class Catalogue:
    """The entries of a bilingual file, or of a translation and its template.

    `language` is that of the translations, or "" if it is not known. If the file of a template's
    translation does not exist yet, it starts as a copy of the template.
    """

    def __init__(self, path: Path, template: Path | None, language: str) -> None:
        self._kind = format_of(path)
        self._language = language
        self._template: Document | None = None
        self._is_new = template is not None and not path.exists()
        self._written: dict[int, dict[int, str]] = {}
        if template is not None:
            if issubclass(self._kind, Bilingual):
                raise Refusal("it holds its own sources, so it takes no --template")
            if format_of(template) is not self._kind:
                raise Refusal(f"its template {template} is of another format")
            try:
                self._template = _parse(self._kind, template.read_bytes())
            except Refusal as error:
                raise type(error)(f"its template {template}: {error}") from error
        self._data = (template if template and self._is_new else path).read_bytes()
        self._document = _parse(self._kind, self._data)
        if self._is_new and isinstance(self._document, Monolingual):
            self._document.start_translation()
        named = self._document.language
        if named and language and _languages.primary(named) != _languages.primary(language):
            raise NotOurs(f"it is in {named}, and the model translates into {language}")
        self.entries = self._entries(self._document)
        self.misfits = sorted(self._document.misfits)

    def _entries(self, document: Document) -> list[Entry]:
        if isinstance(document, Bilingual):
            return document.entries(self._language)
        if not isinstance(document, Monolingual) or not isinstance(self._template, Monolingual):
            raise Refusal("it holds one language, so name the source's file with --template")
        return _monolingual.entries(self._template, document, self._language)

    def fill(self, number: int, texts: dict[int, str], note: str) -> None:
        """Stores the missing forms of an entry."""
        self.entries[number].write(texts, note)
        self._written[number] = texts

    def save(self, out: Path) -> None:
        if FORMATS.get(out.suffix.lower(), self._kind) is not self._kind:
            raise Refusal(f"{out} is named as a file of another format")
        data = self._result() if self._written or self._is_new else self._data
        if out.exists():
            if not out.is_file():
                raise Refusal(f"{out} is not a file")
            if (present := out.read_bytes()) == data:
                return
            if present and (self._is_new or present != self._data):
                self._require_translations_kept(out, present, data)
        _write_atomically(out, data)

    def _result(self) -> bytes:
        """The new content, once reading it back has shown that only the filled forms differ."""
        document = self._document
        if self._is_new and isinstance(document, Monolingual):
            document.finish_translation()
        document.declare(self._language)
        data = document.dump()
        try:
            result = _parse(self._kind, data)
            if not self._is_new:
                # New words could hide a loss, so the file is also written without them.
                unfilled = _parse(self._kind, _parse(self._kind, self._data).dump())
                _require_words_kept(document.text, [unfilled.text])
                _require_words_kept(document.text, [result.text, *document.replaced])
            found = self._entries(result)
            if [each.key for each in found] != [each.key for each in self.entries]:
                raise Refusal("its keys would change")
            for number, (old, new) in enumerate(zip(self.entries, found, strict=True)):
                if not self._is_as_meant(old, new, self._written.get(number, {})):
                    raise Refusal(f"{old.key!r} would not read back as it should")
        except Refusal as error:
            raise Refusal(f"it cannot be written safely: {error}") from error
        return data

    @staticmethod
    def _is_as_meant(old: Entry, new: Entry, written: dict[int, str]) -> bool:
        if old.sources != new.sources or (not written and old.draft != new.draft):
            return False
        return all(
            _plain(after) == _plain(written[form])
            if form in written
            else after == before or not (before or after.strip())
            for form, (before, after) in enumerate(zip(old.targets, new.targets, strict=True))
        )

    def _require_translations_kept(self, out: Path, present: bytes, data: bytes) -> None:
        def translations(content: bytes) -> set[tuple[str, str]]:
            entries = self._entries(_parse(self._kind, content))
            return {(each.key, text) for each in entries for text in each.targets if text}

        try:
            lost = translations(present) - translations(data)
        except Refusal as error:
            raise Refusal(f"{out} is in the way: {error}") from error
        if lost:
            raise Refusal(
                f"{out} has another translation of {min(lost)[0]!r}; fill that file, or remove it"
            )


def _plain(text: str) -> list[str]:
    return html.unescape(text).split()


def _words(text: str) -> Counter[str]:
    """The words of a file of any format, however their letters are escaped."""
    text = re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), html.unescape(text))
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return Counter(re.findall(r"\w+", text.lower()))


def _require_words_kept(before: str, after: list[str]) -> None:
    """Every key, comment and value is made of words, so this finds a loss in any format."""
    if lost := _words(before) - _words("\n".join(after)):
        raise Refusal(f"it would lose {', '.join(map(repr, list(lost)[:5]))}")


def _write_atomically(path: Path, data: bytes) -> None:
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as out:
            if path.exists():
                shutil.copymode(path, partial)
            out.write(data)
            out.flush()
            os.fsync(out.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
