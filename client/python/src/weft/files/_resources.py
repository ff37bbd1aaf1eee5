"""Android's string resources, and .NET's resx files."""

from copy import deepcopy
from functools import partial

from lxml import etree
from translate.storage.aresource import AndroidResourceUnit, DecodingXMLParser

from weft.files import _xml
from weft.files._document import DRAFT
from weft.files._monolingual import Key, Monolingual, Position
from weft.files._xml import Element


class Android(_xml.Xml, Monolingual):
    """A key is the kind of resource, its name, and then a quantity or a position."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._index()
        for key, element in self._elements.items():
            resource = self._resources[key[:2]]
            is_reference = (element.text or "").lstrip().startswith(("@", "?"))
            if _is_translatable(resource) and not is_reference:
                self.texts[key] = _read(element)
            if _is_marked(resource):
                self.drafts.add(key)
        self.fixed = self._elements.keys() - self.texts.keys()

    def _index(self) -> None:
        self._resources: dict[Key, Element] = {}
        self._elements: dict[Key, Element] = {}
        for resource in self.root.iterchildren("string", "plurals", "string-array"):
            names = filter(None, [resource.get("name"), resource.get("product")])
            self._register((resource.tag, ":".join(names)), resource)

    def _register(self, name: Key, resource: Element) -> None:
        self._resources[name] = resource
        if resource.tag == "string":
            self._elements[name] = resource
            return
        for position, item in enumerate(resource.iterchildren("item")):
            self._elements[(*name, item.get("quantity") or Position(position))] = item

    def is_plural(self, stem: Key, names: set[str]) -> bool:
        return stem[0] == "plurals" and "other" in names

    def start_translation(self) -> None:
        """Android falls back on the template for what is not text, so none of that is repeated."""
        kept = {self._resources[key[:2]] for key in self.texts}
        for resource in self.root.findall("*"):
            if resource not in kept:
                _xml.remove(resource)
        self._index()
        super().start_translation()

    def accepts(self, key: Key, text: str) -> bool:
        return _xml.fits(text, self._elements[key])

    def put(self, key: Key, text: str, note: str, template: "Android", source: Key) -> None:
        name = key[:2]
        if name not in self._resources:
            copy = deepcopy(template._resources[name])
            if name[0] == "plurals":
                copy[:] = []
            self._register(name, _xml.insert(self.root, len(self.root), copy))
        resource = self._resources[name]
        if key not in self._elements:
            last = resource.find("item[@quantity='other']")
            item = _xml.add(resource, "item", None if last is None else resource.index(last))
            item.set("quantity", key[2])
            self._elements[key] = item
        original = template._elements[source]
        encode = partial(AndroidResourceUnit.escape, quote_wrapping_whitespaces=len(original) == 0)
        self._elements[key][:] = []
        _xml.write(self._elements[key], text, original, encode)
        if not _is_marked(resource):
            _xml.insert(self.root, self.root.index(resource), etree.Comment(f" {note} "))

    def remove(self, key: Key) -> None:
        resource = self._resources[key[:2]]
        if key[0] == "plurals" and len(resource.findall("item")) > 1:
            _xml.remove(self._elements[key])
        elif resource.getparent() is not None:
            _xml.remove(resource)


def _is_translatable(resource: Element) -> bool:
    return all(
        each.get("translatable") != "false" for each in (resource, *resource.iterancestors())
    )


def _is_marked(resource: Element) -> bool:
    before = resource.getprevious()
    return before is not None and not _xml.name(before) and DRAFT in (before.text or "")


def _read(element: Element) -> str:
    if len(element) == 0:
        return str(AndroidResourceUnit(None, xmlelement=element).target)
    parser = DecodingXMLParser("")
    return _xml.read(element, lambda text: parser.process_string(text)[0]).strip(" ")


class Resx(_xml.Xml, Monolingual):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._data: dict[Key, Element] = {
            (each.get("name", ""),): each for each in self.root.iterchildren("data")
        }
        for key, element in self._data.items():
            comment = element.findtext("comment", "")
            # Names that start with >> are the form designer's own.
            is_text = not ({"type", "mimetype"} & set(element.keys()) or key[0].startswith(">>"))
            if is_text and "{Locked}" not in comment:
                self.texts[key] = element.findtext("value", "")
            if DRAFT in comment:
                self.drafts.add(key)
        self.fixed = self._data.keys() - self.texts.keys()

    def put(self, key: Key, text: str, note: str, template: "Resx", source: Key) -> None:
        if key not in self._data:
            self._data[key] = _xml.insert(self.root, len(self.root), deepcopy(template._data[key]))
        element = self._data[key]
        value, comment = element.find("value"), element.find("comment")
        (_xml.add(element, "value", 0) if value is None else value).text = text
        _xml.append_note(_xml.add(element, "comment") if comment is None else comment, note)

    def remove(self, key: Key) -> None:
        _xml.remove(self._data[key])
