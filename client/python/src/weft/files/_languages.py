"""Language codes, and which plural forms a language has."""

import gettext
import re
from collections.abc import Callable

from translate.lang import data

from weft.files._document import Refusal

CATEGORIES: list[str] = data.cldr_plural_categories


def primary(code: str) -> str:
    return re.split(r"[-_@.]", code)[0].lower()


def is_language(code: object) -> bool:
    if not isinstance(code, str) or not re.fullmatch(r"[a-z]{2,3}([-_][A-Z0-9]\w+)*", code):
        return False
    return primary(code) in data.plural_tags


def categories(language: str) -> list[str]:
    """CLDR's plural categories, with those that only fractions have."""
    code = primary(language)
    return [*data.plural_tags.get(code, []), *data.DECIMAL_EXTRA_TAGS.get(code, [])]


def gettext_rule(language: str) -> tuple[int, str] | None:
    """The usual Plural-Forms: how many forms there are, and the expression that chooses one."""
    known = data.languages.get(language.replace("-", "_")) or data.languages.get(primary(language))
    return None if known is None else (known[1], known[2])


def chooser(expression: str) -> Callable[[int], int]:
    try:
        return gettext.c2py(expression)
    except ValueError as error:
        raise Refusal(f"bad Plural-Forms: {error}") from error


def source_for_one(singular: str, plural: str, choose: Callable[[int], int]) -> str:
    """The source of the form that a count of 1 takes.

    Russian uses that form for 21 too, so it must show the count even if the singular is "One file".
    """
    shared = any(choose(count) == choose(1) for count in range(200) if count != 1)
    shows_count = all(singular.count(sign) >= plural.count(sign) for sign in "%{")
    return plural if shared and not shows_count else singular
