"""What all formats have in common: entries, and a text that is written back as it was stored."""

import codecs
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

# How the note on a draft begins. In a format without states, the note alone marks the draft.
DRAFT = "Weft draft"


class Refusal(Exception):
    """A file cannot be read, or cannot be written without harm."""


class NotOurs(Refusal):
    """A file is of another kind or language. In a folder, it is passed over."""


@dataclass(frozen=True)
class Entry:
    """A message. It has several forms if it is a plural or a list, and "" is a missing one."""

    key: str
    sources: Sequence[str]
    targets: Sequence[str]
    draft: bool
    write: Callable[[dict[int, str], str], None]
    """Stores texts under the numbers of their forms, and marks the entry with a note."""
    accepts: Callable[[int, str], bool] = lambda form, text: True
    """Whether a text can be stored as a form: its inline elements must be the source's."""
    message_format: bool = False
    context: str = ""
    """What tells it from other messages with the same source. Several parts are a line each."""
    counts: Sequence[int | None] = ()
    """For each form of a plural, a count that takes it, or None if none is known."""

    categories: Sequence[str] = ()
    """For each form, its plural category, if the file names them."""
    plural: str = ""
    """With `categories`, the source of the form "other"."""

    def count(self, form: int) -> int | None:
        return self.counts[form] if self.counts else None

    def pairs(self) -> Iterator[tuple[str, str, str]]:
        """Each source and translation, with the count or the category of a plural form."""
        for form, (source, target) in enumerate(zip(self.sources, self.targets, strict=True)):
            if self.categories:
                # A file need not name its language, so Weft finds the counts of a category.
                category = self.categories[form]
                if category == "one" or (category == "zero" and source != self.plural):
                    yield source, target, "1" if category == "one" else "0"
                yield self.plural, target, category
            elif not self.counts:
                yield source, target, ""
            elif self.counts[form] is not None:
                yield source, target, str(self.counts[form])

    @property
    def missing(self) -> list[int]:
        pairs = enumerate(zip(self.sources, self.targets, strict=True))
        return [form for form, (source, target) in pairs if source.strip() and not target]


class Document(ABC):
    """A parsed file. `text` is its content, with \\n for its line ends."""

    language = ""
    """The language of the translations, if the file names it."""

    def __init__(self, data: bytes, encoding: str = "utf-8") -> None:
        self._mark = b""
        self.encoding = encoding
        for name in ("utf-8", "utf-16-le", "utf-16-be"):
            if data.startswith(mark := codecs.encode("\ufeff", name)):
                self._mark, self.encoding = mark, name
        text = data.removeprefix(self._mark).decode(self.encoding)
        self._newline = "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n"
        if "\r" in text and "\n" not in text:
            self._newline = "\r"
        self.text = text.replace("\r" if self._newline == "\r" else "\r\n", "\n")
        self.replaced: list[str] = []
        """What was overwritten on purpose, such as a state. Nothing else may be lost."""
        self.misfits: set[str] = set()
        """The template's keys for which the file has no place, as it has another structure."""

    def encode(self, text: str, errors: str = "strict") -> bytes:
        """Gives a text the encoding and the line ends that the file had."""
        return self._mark + text.replace("\n", self._newline).encode(self.encoding, errors)

    @abstractmethod
    def dump(self) -> bytes: ...

    def declare(self, language: str) -> None:
        """Names the translations' language, where the format has a place for it."""


class Bilingual(Document):
    """A file that holds both the sources and their translations."""

    @abstractmethod
    def entries(self, language: str) -> list[Entry]: ...
