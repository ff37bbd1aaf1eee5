"""XML that keeps its layout, and the inline elements of a message.

The toolkit's own XML stores re-indent a file and drop inline elements, so these formats use its
parser and work on the tree.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from copy import deepcopy
from xml.sax.saxutils import escape

from lxml import etree
from translate.misc.xml_helpers import extract_xml_prolog, parse_xml

from weft.files._document import Document

Element = etree._Element

# Comments and CDATA, in which nothing is markup.
VERBATIM = r"(?s:<!--.*?-->|<!\[CDATA\[.*?]]>)"

# Elements that hold code and no prose. The first kind stands for a word, the second for a tag.
_WORDS = {"ph", "x", "cp"}
_TAGS = {"bpt", "ept", "it", "bx", "ex", "sc", "ec"}


class Xml(Document):
    def __init__(self, data: bytes) -> None:
        declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)", data)
        super().__init__(data, declared[1].decode() if declared else "utf-8")
        declaration = re.match(r"(<\?xml\s.*?\?>)?", self.text, re.DOTALL)
        assert declaration is not None
        body = self.text[declaration.end() :].encode()
        self.root: Element = parse_xml(body)
        self._prolog = declaration[0] + extract_xml_prolog(body).decode()
        # An empty element keeps the spelling that the file uses for its kind.
        with_end_tag = set(re.findall(r"<(?:\w+:)?([\w-]+)[^<>]*(?<!/)></", self.text))
        for element in self.root.iter():
            if name(element) in with_end_tag and element.text is None and len(element) == 0:
                element.text = ""

    def serialize(self) -> str:
        text = etree.tostring(self.root, encoding="unicode")
        spaced = 2 * self.text.count(" />") > self.text.count("/>")
        return re.sub(rf"({VERBATIM})|/>", lambda m: m[1] or " />", text) if spaced else text

    def dump(self) -> bytes:
        after = [etree.tostring(node, encoding="unicode") for node in self.root.itersiblings()]
        end = self.text[len(self.text.rstrip()) :]
        text = self._prolog + "\n".join([self.serialize(), *after]) + end
        return self.encode(text, "xmlcharrefreplace")

    def set(self, element: Element, attribute: str, value: str) -> None:
        self.replaced.append(element.get(attribute, ""))
        element.set(attribute, value)


def name(node: Element) -> str:
    """An element's name without its namespace, or "" for a comment or an entity."""
    return etree.QName(node).localname if isinstance(node.tag, str) else ""


def insert(parent: Element, index: int, node: Element) -> Element:
    """Adds a child, indented as its siblings are."""
    if len(parent) == 0:
        before = parent.getprevious()
        outer = parent.getparent()
        space = before.tail if before is not None else outer.text if outer is not None else "\n"
        indent = "\n" + (space or "").rpartition("\n")[2]
        parent.text, node.tail = indent + "    ", indent
    elif index < len(parent):
        node.tail = parent[index - 1].tail if index else parent.text
    else:
        space = parent.text or ""
        node.tail, parent[-1].tail = parent[-1].tail, space[max(space.rfind("\n"), 0) :]
    parent.insert(index, node)
    return node


def add(parent: Element, tag: str, index: int | None = None) -> Element:
    """Adds a new child in its parent's namespace."""
    child = etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag).text)
    parent.remove(child)
    return insert(parent, len(parent) if index is None else index, child)


def remove(node: Element) -> None:
    parent, before = node.getparent(), node.getprevious()
    assert parent is not None
    if before is None:
        parent.text = node.tail
    else:
        before.tail = node.tail
    parent.remove(node)


def append_note(element: Element, note: str) -> None:
    element.text = f"{element.text}\n{note}" if element.text else note


def _identity(node: Element) -> tuple[str, str]:
    if not name(node):
        return "ref", re.sub(r"\W", "_", node.text or "", flags=re.ASCII)
    label = node.get("id") or node.get("mid") or node.get("startRef") or ""
    return name(node), re.sub(r"\W", "_", label, flags=re.ASCII)


def _is_word(node: Element) -> bool:
    return (
        name(node) in _WORDS
        or not name(node)
        or (name(node) == "g" and node.prefix == "xliff")
        or node.get("translate") == "no"
        or node.get("mtype") == "protected"
    )


def _placeholder(node: Element) -> str:
    return "{" + "_".join(_identity(node)) + "}"


def read(element: Element | None, decode: Callable[[str], str] = str) -> str:
    """A message as Weft takes it: plain text, or markup if it has inline elements.

    An element that stands for a word becomes a placeholder, and any other a tag with only its id.
    """
    if element is None:
        return ""
    text = _markup(element, decode) if len(element) else decode(element.text or "")
    return text if len(element) or (element.text or "").strip() else ""


def _markup(element: Element, decode: Callable[[str], str]) -> str:
    parts = [escape(decode(element.text or ""))]
    for child in element:
        tag, label = _identity(child)
        start = f'{tag} id="{label}"' if label else tag
        if _is_word(child):
            parts.append(_placeholder(child))
        elif tag in _TAGS or not (child.text or len(child)):
            parts.append(f"<{start}/>")
        else:
            parts.append(f"<{start}>{_markup(child, decode)}</{tag}>")
        parts.append(escape(decode(child.tail or "")))
    return "".join(parts)


def _inline(element: Element) -> list[Element]:
    """The elements that read() shows."""
    found = []
    for child in element:
        found.append(child)
        if not _is_word(child) and name(child) not in _TAGS:
            found += _inline(child)
    return found


def _parse(text: str, source: Element) -> Element:
    for node in filter(_is_word, _inline(source)):
        text = text.replace(_placeholder(node), '<{} id="{}"/>'.format(*_identity(node)))
    parsed: Element = parse_xml(f"<text>{text}</text>")
    return parsed


def fits(text: str, source: Element) -> bool:
    """Whether a translation is well formed, and has just the source's inline elements."""
    if len(source) == 0:
        return True
    try:
        found = _parse(text, source).iterdescendants()
    except etree.XMLSyntaxError:
        return False
    return sorted(map(_identity, found)) == sorted(map(_identity, _inline(source)))


def write(target: Element, text: str, source: Element, encode: Callable[[str], str] = str) -> None:
    """The reverse of read(): the inline elements are copied from the source."""
    if len(source) == 0:
        in_cdata = b"<![CDATA[" in etree.tostring(source, with_tail=False) and "]]>" not in text
        target.text = etree.CDATA(encode(text)) if in_cdata else encode(text)
        return
    originals = defaultdict(list)
    for node in _inline(source):
        originals[_identity(node)].append(node)

    def fill(into: Element, parsed: Element) -> None:
        into[:] = []
        into.text = encode(parsed.text or "")
        for child in parsed:
            copy = deepcopy(originals[_identity(child)].pop(0))
            if not _is_word(copy) and name(copy) not in _TAGS and (copy.text or len(copy)):
                fill(copy, child)
            copy.tail = encode(child.tail or "")
            into.append(copy)

    fill(target, _parse(text, source))
