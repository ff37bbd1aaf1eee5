"""Language codes, which plural forms a language has, and what to translate for each."""

import gettext
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from translate.lang import data
from weblate_language_data import languages, plural_tags, plurals

from weft.files._document import Refusal

CATEGORIES: list[str] = data.cldr_plural_categories

# Every form of every language takes one of these counts, unless it is only for fractions.
_COUNTS = (*range(1, 201), 1_000_000, 0)


class Rule(NamedTuple):
    """How many plural forms there are, and the expression in gettext's syntax that chooses one."""

    forms: int
    expression: str


def primary(code: str) -> str:
    return re.split(r"[-_@.]", code)[0].lower()


def is_language(code: object) -> bool:
    if not isinstance(code, str) or not re.fullmatch(r"[a-z]{2,3}([-_][A-Z0-9]\w+)*", code):
        return False
    return primary(code) in data.plural_tags


def _find_rule(table: Sequence[tuple[str, str, int, str]], language: str) -> Rule | None:
    rows = [row for row in table if primary(row[0]) == primary(language)]
    rows.sort(key=lambda row: (row[0] != language.replace("-", "_"), len(row[0])))
    return Rule(*rows[0][2:]) if rows else None


def gettext_rule(language: str) -> Rule | None:
    """The usual Plural-Forms."""
    known = data.languages.get(language.replace("-", "_")) or data.languages.get(primary(language))
    return Rule(*known[1:]) if known else _find_rule(languages.LANGUAGES, language)


def qt_rule(language: str) -> Rule | None:
    return _find_rule(plurals.QTPLURALS, language)


@cache
def counts_of_forms(rule: Rule) -> list[list[int]]:
    """For each form, some counts that take it."""
    try:
        choose = gettext.c2py(rule.expression)
        return [[n for n in _COUNTS if choose(n) == form] for form in range(rule.forms)]
    except (ValueError, ZeroDivisionError) as error:
        raise Refusal(f"bad Plural-Forms: {error}") from error


@cache
def counts_of_categories(language: str) -> dict[str, list[int]]:
    """The same for CLDR's plural categories. One that only fractions take has no counts."""
    code = primary(language)
    rule = _find_rule(plurals.CLDRPLURALS, language) or _find_rule(languages.LANGUAGES, language)
    if rule is None or code not in plural_tags.PLURAL_TAGS:
        return {}
    counts = dict(zip(plural_tags.PLURAL_TAGS[code], counts_of_forms(rule), strict=False))
    return counts | {name: [] for name in plural_tags.DECIMAL_EXTRA_TAGS.get(code, [])}


def suits(source: str, plural: str, counts: list[int]) -> bool:
    """Whether a source for 0 or for 1 can be translated for a form, in place of the plural.

    Russian's form for 1 serves 21 too, so it must show the count, which "One file" does not.
    """
    shows_count = all(source.count(sign) >= plural.count(sign) for sign in "%{")
    return 2 not in counts and (len(counts) <= 1 or shows_count)


def sample(counts: list[int], *, of_plural: bool) -> int | None:
    """The count to ask for. A plural source reads better with 21 than with 1."""
    return next((n for n in counts if n != 1 or not of_plural or len(counts) == 1), None)
