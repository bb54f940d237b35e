"""XML Schema's regular expressions, rewritten as Python's."""

import re
import string
import sys
import unicodedata
from functools import cache, lru_cache
from itertools import groupby
from random import Random

from graphscale.ontology.datatypes.blocks import block
from graphscale.ontology.datatypes.values import NAME_CHARACTERS, NAME_START

TOKEN = re.compile(r"\\[pP]\{[\w-]*\}|\\.|\{\d+(?:,\d*)?\}|.", re.DOTALL)
_EXAMPLES = 20
_LONGEST = 10_000
_SINGLE = {"n": "\n", "r": "\r", "t": "\t"} | {character: character for character in "\\|.?*+(){}-[]^$"}
_SETS = {"s": r"[ \t\n\r]", "d": r"\d", "i": f"[:{NAME_START}]", "c": f"[:{NAME_CHARACTERS}]"}


@lru_cache(maxsize=1 << 16)
def compile_pattern(pattern: str) -> re.Pattern[str] | None:
    r"""None for a pattern that is invalid.

    >>> [bool(compile_pattern(r"\p{Lu}[a-z-[aeiou]]{2}$").fullmatch(text)) for text in ("Åxy$", "Åxe$", "Åxy")]
    [True, False, False]
    """
    try:
        return re.compile("".join(_parts(pattern)))
    except (re.error, LookupError, OverflowError, RecursionError):
        return None


def examples(pattern: str) -> set[str]:
    r"""Some texts that match a pattern.

    >>> {bool(re.fullmatch("[0-9]{3}-(x|yz+)", text)) for text in examples("[0-9]{3}-(x|yz+)")}
    {True}
    """
    if not compile_pattern(pattern):
        return set()
    random, alphabet = Random(0), sorted({*string.printable, *pattern})

    def alternatives(parts: list[str]) -> str:
        options: list[list[str]] = [[]]
        while parts and (part := parts.pop()) != ")":
            if part == "|":
                options.append([])
            elif _repeats(part):
                least = int(part == "+") if len(part) == 1 else int(part[1:-1].partition(",")[0])
                more = random.choice((0, 1, 8) if part[-1] in "*+" else (0, 1) if part == "?" else (0,))
                options[-1][-1] = (options[-1][-1] * min(least + more, _LONGEST))[:_LONGEST]
            else:
                options[-1].append(alternatives(parts) if part == "(" else character(part))
        return "".join(random.choice(options))

    def character(part: str) -> str:
        fitting: list[str] = [each for each in alphabet if re.fullmatch(part, each)]
        return random.choice(fitting or alphabet)

    return {alternatives(_parts(pattern)[::-1]) for _ in range(_EXAMPLES)}


def _repeats(token: str) -> bool:
    return token in "?*+" or (token[0] == "{" and len(token) > 1)


def _parts(pattern: str) -> list[str]:
    """Each is a bracket, a bar, a quantifier, or an expression for one character."""
    tokens, parts, can_repeat = TOKEN.findall(pattern)[::-1], list[str](), False
    while tokens:
        token = tokens.pop()
        if _repeats(token) and not can_repeat:
            raise re.error("Python would read `*?` or `(?` as something of its own")
        can_repeat = not _repeats(token) and token not in "(|"
        if _repeats(token) or token in "()|":
            parts.append(token)
        else:
            parts.append(
                character_class(tokens) if token == "[" else r"[^\n\r]" if token == "." else one_character(token)
            )
    return parts


def _except(excluded: str, among: str = "(?s:.)") -> str:
    return f"(?:(?!{excluded}){among})"


def one_character(token: str) -> str:
    """A character, or an escape that stands for a set of them."""
    if token[0] != "\\":
        return re.escape(token)
    letter = token[1]
    if letter in _SINGLE:
        return re.escape(_SINGLE[token[1:]])
    if letter.isupper():
        return _except(one_character(f"\\{letter.lower()}{token[2:]}"))
    if letter == "w":
        return _except(_categories(("P", "Z", "C")))
    return _categories((token[3:-1] or "?",)) if letter == "p" else _SETS[letter]


def character_class(tokens: list[str]) -> str:
    """A character class, from after its opening bracket."""
    negated = tokens[-1] == "^" and tokens.pop()
    members, subtracted = [], None
    while (token := tokens.pop()) != "]":
        if token[0] == "{" and len(token) > 1:  # no quantifier here
            tokens += reversed(token)
        elif token == "-" and tokens[-1] == "[":
            tokens.pop()
            subtracted = character_class(tokens)
        elif tokens[-1] == "-" and tokens[-2] not in "[]" and (len(token) == 1 or token[1:] in _SINGLE):
            tokens.pop()
            low, high = (re.escape(_SINGLE[end[1:]] if len(end) > 1 else end) for end in (token, tokens.pop()))
            members.append(f"[{low}-{high}]")
        else:
            members.append(one_character(token))
    if not members:
        raise LookupError("an empty class")
    # The lookahead keeps overlapping members from being tried one after another on backtracking.
    matched = f"(?:(?{'!' if negated else '='}{'|'.join(members)})(?s:.))"
    return _except(subtracted, matched) if subtracted else matched


@cache
def _categories(names: tuple[str, ...]) -> str:
    runs = [(names[0], *block(names[0][2:]))] if names[0].startswith("Is") else _runs()
    ranges = [f"\\U{first:08X}-\\U{last:08X}" for category, first, last in runs if category.startswith(names)]
    if not ranges:
        raise LookupError(names)
    return f"(?-i:[{''.join(ranges)}])"  # XPath's flag i leaves categories alone


@cache
def _runs() -> list[tuple[str, int, int]]:
    runs = groupby(range(sys.maxunicode + 1), lambda code: unicodedata.category(chr(code)))
    return [(category, codes[0], codes[-1]) for category, run in runs for codes in [list(run)]]
