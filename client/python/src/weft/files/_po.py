"""Gettext's PO and POT files."""

import codecs
import io
import re
from functools import partial

from translate.storage import pypo

from weft.files import _languages
from weft.files._document import Bilingual, Entry, Refusal


class Po(Bilingual):
    def __init__(self, data: bytes) -> None:
        # The library takes the first line end for that of every line.
        lines = re.sub(rb"\r+\n", b"\n", data.removeprefix(codecs.BOM_UTF8))
        self._store = pypo.pofile(io.BytesIO(lines))
        super().__init__(data, self._store.encoding)
        self.language = self._store.parseheader().get("Language", "")

    def dump(self) -> bytes:
        return self._mark + bytes(self._store).replace(b"\n", self._newline.encode())

    def declare(self, language: str) -> None:
        header = self._store.parseheader()
        fields = {}
        if not self.language:
            fields["Language"] = language.replace("-", "_")
        if "charset=" not in header.get("Content-Type", "").replace("charset=CHARSET", ""):
            fields["Content_Type"] = "text/plain; charset=UTF-8"
        needs_rule = "Plural-Forms" in header or any(u.hasplural() for u in self._store.unit_iter())
        rule = _languages.gettext_rule(self.language or language)
        if needs_rule and rule and None in self._store.getheaderplural():
            fields["Plural_Forms"] = f"nplurals={rule[0]}; plural={rule[1]};"
        # The library changes the charset if a translation does not fit it.
        self.replaced.append(header.get("Content-Type", ""))
        if fields:
            self.replaced.append(header.get("Plural-Forms", ""))
            self._store.updateheader(add=True, **fields)

    def entries(self, language: str) -> list[Entry]:
        count, expression = self._store.getheaderplural()
        rule = _languages.Rule(int(count), expression) if count and expression else None
        rule = rule or _languages.gettext_rule(self.language or language)
        entries = []
        for unit in self._store.unit_iter():
            if unit.source in ("", "translator-credits") or unit.hastypecomment("read-only"):
                continue
            sources, targets = [str(unit.source)], [str(unit.target)]
            counts: list[int | None] = []
            if unit.hasplural():
                if rule is None and language:
                    raise Refusal(f"it has plurals, but no Plural-Forms for {language}")
                sources, targets, counts = _plural_forms(unit, rule)
            entries.append(
                Entry(
                    "|".join(filter(None, [unit.getcontext(), str(unit.source)])),
                    sources,
                    targets,
                    unit.isfuzzy(),
                    partial(_write, unit, targets),
                    message_format=unit.hastypecomment("java-format"),
                    context=unit.getcontext(),
                    counts=counts,
                )
            )
        return entries


def _plural_forms(
    unit: pypo.pounit, rule: _languages.Rule | None
) -> tuple[list[str], list[str], list[int | None]]:
    """The source, the translation and a count of each form."""
    targets = [str(each) for each in getattr(unit.target, "strings", [unit.target])]
    forms = _languages.counts_of_forms(rule or _languages.Rule(len(targets), "n != 1"))
    targets = targets if any(targets) else []
    singular, plural = map(str, unit.source.strings)
    sources, samples = [], []
    for counts in forms + [[]] * (len(targets) - len(forms)):
        is_singular = 1 in counts and _languages.suits(singular, plural, counts)
        sources.append(singular if is_singular else plural)
        samples.append(_languages.sample(counts, of_plural=not is_singular))
    return sources, targets + [""] * (len(sources) - len(targets)), samples


def _write(unit: pypo.pounit, targets: list[str], texts: dict[int, str], note: str) -> None:
    unit.target = [texts.get(form, old) for form, old in enumerate(targets)]
    unit.markfuzzy()
    unit.addnote(note, origin="translator")
