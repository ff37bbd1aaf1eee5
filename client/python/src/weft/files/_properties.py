"""Java's properties and Apple's strings.

The toolkit reads these, and spells each new entry. Its writer would respace every entry, so the
other lines are copied.
"""

import logging
import re
from itertools import pairwise

from translate.storage import properties

from weft.files._document import DRAFT, Refusal
from weft.files._monolingual import Key, Monolingual

# The library guesses an encoding even where it is given one, and warns if the two differ.
logging.getLogger("translate.storage.base").setLevel(logging.ERROR)


class _Lines(Monolingual):
    _dialect: str
    _comment: str

    def _read(self, text: str) -> None:
        store = properties.propfile(personality=self._dialect, encoding="utf-8")
        store.parse(text.encode())
        self._lines: list[str | None] = [*re.findall(r"(.*)\n", self.text)]
        if last := self.text.rpartition("\n")[2]:
            self._lines.append(last)
        lines = text.removesuffix("\n").split("\n")
        self._units: dict[Key, properties.propunit] = {}
        self._places: dict[Key, range] = {}
        self._inline_comments: dict[Key, list[str]] = {}
        starts = [unit.line_number - 1 for unit in store.units]
        for unit, span in zip(store.units, pairwise([*starts, len(lines)]), strict=True):
            if not unit.name:
                continue
            key = (unit.name,)
            own = [n for n in range(*span) if lines[n].strip() and lines[n] not in unit.comments]
            self._units[key], self._places[key] = unit, range(own[0], own[-1] + 1)
            self._inline_comments[key] = unit.comments[own[0] - span[0] :]
            # The library leaves an escaped surrogate pair as two halves.
            self.texts[key] = unit.source.encode("utf-16", "surrogatepass").decode("utf-16")
            if DRAFT in unit.getnotes():
                self.drafts.add(key)

    def _spell(self, name: str, text: str) -> str:
        unit = properties.propunit(personality=self._dialect)
        unit.name, unit.target = name, text
        return str(unit).removesuffix("\n")

    def put(self, key: Key, text: str, note: str, template: "_Lines", source: Key) -> None:
        lines = [self._comment.format(note), self._spell(key[0], text)]
        if key in self._places:
            self.remove(key)
            self._lines[self._places[key][0]] = "\n".join([*self._inline_comments[key], *lines])
        else:
            self._lines += [*template._units[key].comments, *lines]

    def remove(self, key: Key) -> None:
        for number in self._places[key]:
            self._lines[number] = None

    def dump(self) -> bytes:
        return self.encode("".join(f"{line}\n" for line in self._lines if line is not None))


class Properties(_Lines):
    _dialect = "java-utf8"
    _comment = "# {}"

    def __init__(self, data: bytes) -> None:
        try:
            super().__init__(data)
        except UnicodeDecodeError:
            super().__init__(data, "iso-8859-1")
        self._read(self.text)

    def is_message_format(self, text: str) -> bool:
        return bool(re.search(r"\{\d+[,}]", text))

    def _spell(self, name: str, text: str) -> str:
        line = super()._spell(name, text)
        if text.startswith(" "):
            line = f"{name}=\\{line[len(name) + 1 :]}"
        if self.encoding.startswith("utf") and not self.text.isascii():
            return line
        # Nothing shows that the file's reader takes UTF-8, and every reader takes escapes.
        return re.sub(
            r"[^\x00-\x7f]+",
            lambda run: "\\u" + run[0].encode("utf-16-be").hex(" ", 2).replace(" ", "\\u"),
            line,
        )


class AppleStrings(_Lines):
    _dialect = "strings-utf8"
    _comment = "/* {} */"

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        # The library would read a // comment after an entry as more of its text.
        self._read(re.sub(r'(?m)(?<=";)[ \t]*//(.*)$', r" /*\1 */", self.text))
        for key, text in self.texts.items():
            if re.search(r'"\s*;.*=\s*"', text):
                raise Refusal(f"line {self._places[key][0] + 1} has more than one entry")
