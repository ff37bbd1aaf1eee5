"""JSON, ARB and YAML: nested mappings and lists, whose strings are the texts.

The toolkit's own stores re-indent these and alter numbers, so this uses the parsers beneath them.
"""

import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap
from ruamel.yaml.representer import RoundTripRepresenter
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from weft.files import _languages
from weft.files._document import DRAFT, NotOurs
from weft.files._monolingual import Key, Monolingual, Position, list_of

# Browser extensions and FormatJS keep each text under one of these names, beside its description.
_MESSAGE_NAMES = ("message", "defaultMessage")


def _strings(node: Any, key: Key = ()) -> Iterator[tuple[Key, str]]:
    if isinstance(node, dict):
        # What YAML merges in from an anchor is translated at the anchor.
        for name, child in getattr(node, "non_merged_items", node.items)():
            yield from _strings(child, (*key, name))
    elif isinstance(node, list):
        for position, child in enumerate(node):
            yield from _strings(child, (*key, Position(position)))
    elif isinstance(node, str):
        yield key, str(node)


def _at(node: Any, key: Key) -> Any:
    for step in key:
        node = node[step]
    return node


class Tree(Monolingual):
    has_plurals = True
    _mapping: type[dict[Any, Any]] = dict

    def _read(self, root: Any) -> None:
        if not isinstance(root, dict):
            raise NotOurs("it is not a mapping of keys to texts")
        self._root: dict[Any, Any] = root
        self.texts = dict(_strings(root))
        self._described = False
        indent = re.search(r"^[ \t]+(?=[^\s#-])", self.text, re.MULTILINE)
        self._indent = indent[0] if indent else "  "

    def may_add(self, key: Key) -> bool:
        """The translation may have another structure here, such as plural forms for a text."""
        node: Any = self._root
        for step in key:
            if node in (None, "", []):
                return True
            if not isinstance(node, dict):
                return False
            node = node.get(step)
        return node is None

    def _store(self, key: Key, value: str, template: "Tree") -> None:
        # A list, or a text with its description, comes over from the template whole.
        whole = key[:1] if template._described else list_of(key)
        node: Any = self._root
        for depth, step in enumerate(key[:-1], 1):
            if isinstance(node, dict) and node.get(step) in (None, "", []):
                copied = depth == len(whole)
                node[step] = deepcopy(_at(template._root, whole)) if copied else self._mapping()
            node = node[step]
        if isinstance(node, dict) and node.get(key[-1], "") is None:
            self.replaced.append("null")
        node[key[-1]] = value

    def remove(self, key: Key) -> None:
        key = key[:1] if self._described else list_of(key)
        nodes = [self._root]
        for step in key[:-1]:
            nodes.append(nodes[-1].get(step, {}))
        for node, step in zip(reversed(nodes), reversed(key), strict=True):
            # ruamel.yaml also raises this after deleting from a mapping that is merged elsewhere.
            with suppress(KeyError):
                del node[step]
            if node:
                break


class Json(Tree):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._read(json.loads(self.text.strip() or "{}"))
        values = self._root.values()
        for name in _MESSAGE_NAMES:
            known = {name, "description", "placeholders"}
            if values and all(
                isinstance(v, dict) and name in v and set(v) <= known for v in values
            ):
                self._described = True
                self.texts = {key: text for key, text in self.texts.items() if key[1:] == (name,)}
        self.texts.pop(("$schema",), None)

    def put(self, key: Key, text: str, note: str, template: Tree, source: Key) -> None:
        self._store(key, text, template)

    def dump(self) -> bytes:
        escaped = self.text.isascii() and "\\u" in self.text
        text = json.dumps(self._root, indent=self._indent, ensure_ascii=escaped)
        return self.encode(text + self.text[len(self.text.rstrip()) :])


class Arb(Json):
    """Flutter's JSON, in which "@name" describes "name", and may have attributes named x-...."""

    has_plurals = False

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.texts = {key: text for key, text in self.texts.items() if not key[0].startswith("@")}
        self.drafts = {key for key in self.texts if "x-weft" in self._root.get(f"@{key[0]}", {})}
        self.language = self._root.get("@@locale", "")

    def declare(self, language: str) -> None:
        if not self.language and "@@locale" in self._root:
            self._root["@@locale"] = language.replace("-", "_")

    def put(self, key: Key, text: str, note: str, template: Tree, source: Key) -> None:
        self._store(key, text, template)
        about = f"@{key[0]}"
        self._root[about] = {**self._root.get(about, template._root.get(about, {})), "x-weft": note}

    def remove(self, key: Key) -> None:
        super().remove(key)
        self._root.pop(f"@{key[0]}", None)


class _SpeltNull(RoundTripRepresenter):
    """Writes null, where the library would write nothing."""


_SpeltNull.add_representer(
    type(None), lambda self, _: self.represent_scalar("tag:yaml.org,2002:null", "null")
)


class Yaml(Tree):
    """As in Rails, everything may lie under one key that names the language."""

    _mapping = CommentedMap

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._yaml = YAML()
        self._yaml.preserve_quotes = True
        self._yaml.width = 1 << 30
        self._yaml.explicit_start = bool(re.search(r"^---", self.text, re.MULTILINE))
        if re.search(r": null$", self.text, re.MULTILINE):
            self._yaml.Representer = _SpeltNull
        self._top = root = self._yaml.load(self.text) or CommentedMap()
        if isinstance(root, dict) and len(root) == 1:
            [(name, inner)] = root.items()
            if _languages.is_language(name) and isinstance(inner, dict | None):
                self.language = name
                root = self._top[name] = inner or CommentedMap()
        self._read(root)
        dash = re.search(r"^( *)[^\s#].*:\n\1( *)- ", self.text, re.MULTILINE)
        offset = len(dash[2]) if dash else len(self._indent)
        self._yaml.indent(mapping=len(self._indent), sequence=offset + 2, offset=offset)
        lines = self.text.split("\n")
        for key in self.texts:
            *parents, name = list_of(key)
            place = (_at(root, tuple(parents)).lc.data or {}).get(name)
            if place and place[0] and lines[place[0] - 1].lstrip().startswith(f"# {DRAFT}"):
                self.drafts.add(key)
        self._noted: set[tuple[int, Any]] = set()

    def declare(self, language: str) -> None:
        if not self.language and self._top is not self._root:
            [name] = self._top
            self._top[language] = self._top.pop(name)
            if name in self._top.ca.items:
                self._top.ca.items[language] = self._top.ca.items.pop(name)

    def put(self, key: Key, text: str, note: str, template: Tree, source: Key) -> None:
        # Without quotes, many readers take a text such as "No" for a Boolean.
        self._store(key, DoubleQuotedScalarString(text), template)
        *parents, name = list_of(key)
        owner = _at(self._root, tuple(parents))
        if (id(owner), name) not in self._noted and not owner.fa.flow_style():
            self._noted.add((id(owner), name))
            depth = len(parents) + (self._top is not self._root)
            owner.yaml_set_comment_before_after_key(name, note, depth * len(self._indent))

    def dump(self) -> bytes:
        out = io.StringIO()
        self._yaml.dump(self._top, out)
        return self.encode(out.getvalue())
