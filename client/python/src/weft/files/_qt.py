"""Qt Linguist's .ts files."""

import re
from functools import partial
from xml.sax.saxutils import escape

from weft.files import _languages, _xml
from weft.files._document import Bilingual, Entry, Refusal
from weft.files._xml import Element


class Qt(_xml.Xml, Bilingual):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.language = self.root.get("language", "")

    def declare(self, language: str) -> None:
        self.root.set("language", self.language or language.replace("-", "_"))

    def serialize(self) -> str:
        """Spells the file as lupdate does, so that only the new translations show in a diff."""
        return re.sub(
            rf"({_xml.VERBATIM}|<[^>]*>)|['\"]",
            lambda found: found[1] or escape(found[0], {"'": "&apos;", '"': "&quot;"}),
            super().serialize(),
        )

    def entries(self, language: str) -> list[Entry]:
        code = self.language or language
        rule = _languages.qt_rule(code)
        forms = _languages.counts_of_forms(rule) if rule else []
        entries = []
        for message in self.root.iter("message"):
            source, translation = message.find("source"), message.find("translation")
            state = "" if translation is None else translation.get("type", "")
            if source is None or len(source) or state in ("obsolete", "vanished"):
                continue
            targets = [_text(translation)]
            counts: list[int | None] = []
            if message.get("numerus") == "yes":
                targets = [_text(form) for form in message.iter("numerusform")]
                counts = [_languages.sample(each, of_plural=False) for each in forms]
                targets += [""] * (len(counts) - len(targets))
                counts += [None] * (len(targets) - len(counts))
                if not targets and language:
                    raise Refusal(f"it has plurals, and Qt's forms for {code} are not known")
            parts = (message.findtext("../name"), message.findtext("comment"), message.get("id"))
            entries.append(
                Entry(
                    f"{message.findtext('../name', '')}|{message.get('id') or source.text}",
                    [source.text or ""] * len(targets),
                    targets,
                    state == "unfinished",
                    partial(_write, message),
                    context="\n".join(filter(None, parts)),
                    counts=counts,
                )
            )
        return entries


def _text(element: Element | None) -> str:
    """Of several length variants, gives the first."""
    if element is None:
        return ""
    return element.findtext("lengthvariant") or _xml.read(element)


def _write(message: Element, texts: dict[int, str], note: str) -> None:
    translation = message.find("translation")
    if translation is None:
        translation = _xml.add(message, "translation")
    translation.set("type", "unfinished")
    forms = [translation]
    if message.get("numerus") == "yes":
        forms = translation.findall("numerusform")
        forms += [_xml.add(translation, "numerusform") for _ in range(len(forms), max(texts) + 1)]
    for form, text in texts.items():
        forms[form].text = text
    comment = message.find("translatorcomment")
    if comment is None:
        comment = _xml.add(message, "translatorcomment", message.index(translation))
    _xml.append_note(comment, note)
