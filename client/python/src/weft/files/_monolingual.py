"""Formats with one language in a file. A translation is matched to its template by keys."""

import re
from abc import abstractmethod
from collections import defaultdict
from typing import Any, NamedTuple

from weft.files import _languages
from weft.files._document import Document, Entry
from weft.files._languages import CATEGORIES

Key = tuple[Any, ...]
"""The way to a text: names, and positions in lists."""

_PLURAL_NAME = re.compile(rf"(.*_|)({'|'.join(CATEGORIES)})")


class Position(int):
    """A place in a list, as opposed to a name that is a number."""


class _Form(NamedTuple):
    source: Key
    category: str = ""
    number: int | None = None


class Monolingual(Document):
    has_plurals = False
    keys_are_contexts = True

    def __init__(self, data: bytes, encoding: str = "utf-8") -> None:
        super().__init__(data, encoding)
        self.texts: dict[Key, str] = {}
        """The translatable texts, as the file had them."""
        self.drafts: set[Key] = set()
        self.fixed: set[Key] = set()
        """The keys of what is not to be translated."""
        self.untranslated: dict[Key, str] = {}
        """In a copy of a template, the sources that have not been overwritten yet."""

    @abstractmethod
    def put(self, key: Key, text: str, note: str, template: Any, source: Key) -> None:
        """Stores the translation of the text that `template`, of this class, has at `source`."""

    @abstractmethod
    def remove(self, key: Key) -> None:
        """Takes out a text, or the whole list that it is in."""

    def accepts(self, key: Key, text: str) -> bool:
        return True

    def is_message_format(self, text: str) -> bool:
        return False

    def is_plural(self, stem: Key, names: set[str]) -> bool:
        """Whether texts that are named as plural categories are the forms of one message."""
        return self.has_plurals and {"one", "other"} <= names

    def may_add(self, key: Key) -> bool:
        return key not in self.fixed

    def start_translation(self) -> None:
        """Turns a copy of a template into a file without translations."""
        self.language = ""
        self.untranslated, self.texts = self.texts, {}
        self.drafts = set()

    def finish_translation(self) -> None:
        """Takes the remaining sources out of that copy, so that none passes for a translation."""
        for key, text in self.untranslated.items():
            if text.strip():
                self.remove(key)


def list_of(key: Key) -> Key:
    """The key of the outermost list that a text is in, or else the text's own."""
    ends = (end for end, step in enumerate(key) if isinstance(step, Position))
    return key[: next(ends, len(key))]


def _label(key: Key) -> str:
    return ".".join(map(str, key)).rstrip("._")


def _plurals(template: Monolingual) -> dict[Key, dict[str, Key]]:
    """The plurals, as files.one and files.other or as files_one and files_other, by their stems."""
    found: dict[Key, dict[str, Key]] = defaultdict(dict)
    mixed = set()
    for key in template.texts:
        if list_of(key) == key and (name := _PLURAL_NAME.fullmatch(str(key[-1]))):
            found[(*key[:-1], name[1])][name[2]] = key
        else:
            mixed.add((*key[:-1], ""))
    return {
        stem: forms
        for stem, forms in found.items()
        if stem not in mixed and template.is_plural(stem, set(forms))
    }


def _plural_forms(
    stem: Key, forms: dict[str, Key], template: Monolingual, file: Monolingual, language: str
) -> dict[Key, _Form]:
    """The forms that the translation has or needs, by their keys."""
    categories = _languages.counts_of_categories(language)
    needed = {"other", *(categories or forms), *({"zero"} & set(forms))}
    plural = forms["other"]
    found = {}
    for category in CATEGORIES:
        key = (*stem[:-1], stem[-1] + category)
        has_room = key in file.untranslated or file.may_add(key)
        if key not in file.texts and not (category in needed and has_room):
            continue
        # Rails and i18next take "zero" for 0 in any language.
        counts = categories.get(category, [0] if category == "zero" else [])
        source = forms.get(category, plural)
        if not _languages.suits(template.texts[source], template.texts[plural], counts):
            source = plural
        if category in categories and not counts:
            counts = [2]  # Only fractions take it, and this is the nearest form.
        found[key] = _Form(source, category, _languages.sample(counts, of_plural=source == plural))
    return found


def entries(template: Monolingual, file: Monolingual, language: str) -> list[Entry]:
    plurals = _plurals(template)
    stems = {key: stem for stem, forms in plurals.items() for key in forms.values()}
    present = file.texts.keys() | file.untranslated.keys()
    lists = {list_of(key) for key in file.texts}
    groups: dict[Key, dict[Key, _Form]] = defaultdict(dict)
    for key in template.texts:
        if stem := stems.get(key):
            groups[stem] = _plural_forms(stem, plurals[stem], template, file, language)
        elif key in present or (list_of(key) not in lists and file.may_add(key)):
            # A translated list keeps its length.
            groups[list_of(key)][key] = _Form(key)
        elif key not in file.fixed:
            file.misfits.add(_label(key))
    file.misfits.update(_label(name) for name, forms in groups.items() if not forms)

    def entry(name: Key, forms: dict[Key, _Form]) -> Entry:
        keys, sources = list(forms), [form.source for form in forms.values()]
        label = _label(name)

        def write(texts: dict[int, str], note: str) -> None:
            for form, text in texts.items():
                file.put(keys[form], text, note, template, sources[form])
                file.untranslated.pop(keys[form], None)

        return Entry(
            label,
            [template.texts[source] for source in sources],
            [file.texts.get(key, "") for key in keys],
            not file.drafts.isdisjoint(keys),
            write,
            lambda form, text: template.accepts(sources[form], text),
            any(template.is_message_format(template.texts[source]) for source in sources),
            context=label if template.keys_are_contexts else "",
            counts=[form.number for form in forms.values()] if name in plurals else [],
            categories=[form.category for form in forms.values() if form.category],
            plural=template.texts[plurals[name]["other"]] if name in plurals else "",
        )

    return [entry(name, forms) for name, forms in groups.items() if forms]
