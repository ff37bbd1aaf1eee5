"""XLIFF 1.2 and 2."""

import re
from functools import partial

from weft.files import _languages, _xml
from weft.files._document import Bilingual, Entry
from weft.files._xml import Element

_UNTRANSLATED = ("new", "needs-translation", "initial")
_REVIEWED = ("reviewed", "signed-off", "final")
_NO_CONTEXT = re.compile("sourcefile|linenumber|numparams|comment|note")


class Xliff(_xml.Xml, Bilingual):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._version_2 = self.root.get("version", "").startswith("2")
        self._language_attribute = "trgLang" if self._version_2 else "target-language"
        self._headers = [self.root] if self._version_2 else self.root.findall("{*}file")
        named = (header.get(self._language_attribute, "") for header in self._headers)
        self.language = next(filter(None, named), "")

    def declare(self, language: str) -> None:
        for header in self._headers:
            if not header.get(self._language_attribute):
                header.set(self._language_attribute, self.language or language)

    def entries(self, language: str) -> list[Entry]:
        entries = []
        for unit in self.root.iter("{*}segment" if self._version_2 else "{*}trans-unit"):
            lineage = [unit, *unit.iterancestors()]
            source = unit.find("{*}seg-source")
            source = unit.find("{*}source") if source is None else source
            wanted = next(filter(None, (each.get("translate") for each in lineage)), "yes")
            if source is None or wanted == "no":
                continue
            target = unit.find("{*}target")
            marks = unit if self._version_2 or target is None else target
            state = marks.get("state", "")
            # Tools leave the qualifier in place when the state moves on.
            qualifier = marks.get("subState", marks.get("state-qualifier", ""))
            machine = "mt-suggestion" in qualifier and state not in _REVIEWED
            original, translation = _xml.read(source), _xml.read(target)
            # Some tools start each target as a copy of its source.
            if state in _UNTRANSLATED and not machine and translation == original:
                translation = ""
            entries.append(
                Entry(
                    "/".join(filter(None, (each.get("id") for each in reversed(lineage)))),
                    [original],
                    [translation],
                    machine or state in _UNTRANSLATED or state.startswith("needs-"),
                    partial(self._write, unit, source),
                    partial(_accepts, source),
                    context=_context(lineage),
                    counts=_counts(unit, self.language or language),
                )
            )
        return entries

    def _write(self, unit: Element, source: Element, texts: dict[int, str], note: str) -> None:
        target = unit.find("{*}target")
        if target is None:
            target = _xml.add(unit, "target", unit.index(source) + 1)
        self.replaced.append(_xml.read(target))
        _xml.write(target, texts[0], source)
        if self._version_2:
            self.set(unit, "state", "initial")
            self.set(unit, "subState", "weft:mt-suggestion")
            owner = unit.getparent()
            assert owner is not None
            notes = owner.find("{*}notes")
            if notes is None:
                # The schema puts the notes after any modules, and before the rest.
                first = next(owner.iterchildren("{*}originalData", "{*}segment", "{*}ignorable"))
                notes = _xml.add(owner, "notes", owner.index(first))
            added = _xml.add(notes, "note")
            added.set("category", "weft")
        else:
            self.set(target, "state", "needs-review-translation")
            self.set(target, "state-qualifier", "mt-suggestion")
            if unit.get("approved") == "yes":
                self.set(unit, "approved", "no")
            added = _xml.add(unit, "note", unit.index(target) + 1)
            added.set("from", "weft")
        added.text = note


def _context(lineage: list[Element]) -> str:
    """The names and <context> elements of a unit and its groups, as Weft's memory has them."""
    parts = []
    for element in reversed(lineage):
        if _xml.name(element) in ("group", "trans-unit", "unit"):
            parts.append(element.get("resname") or element.get("name"))
        for context in element.iterfind("{*}context-group/{*}context"):
            if not _NO_CONTEXT.search(context.get("context-type", "")):
                parts.append(context.text)
    return "\n".join(filter(None, parts))


def _counts(unit: Element, language: str) -> list[int | None]:
    """Converters from PO and Qt make a unit of each plural form, in a group."""
    group, rule = unit.getparent(), _languages.gettext_rule(language)
    if group is None or group.get("restype") != "x-gettext-plurals" or rule is None:
        return []
    units = group.findall("{*}trans-unit")
    if len(units) != rule.forms:
        return []
    form = units.index(unit)
    return [_languages.sample(_languages.counts_of_forms(rule)[form], of_plural=form > 0)]


def _accepts(source: Element, form: int, text: str) -> bool:
    return _xml.fits(text, source)
