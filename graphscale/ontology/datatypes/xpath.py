"""XPath's regular expressions, rewritten as Python's. They add anchors, flags and back-references to XML Schema's."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from graphscale.ontology.datatypes.patterns import TOKEN, character_class, one_character

_SPACE = " \t\r\n"


@lru_cache(maxsize=256)
def compiled(pattern: str, flags: str = "") -> re.Pattern[str]:
    r"""Raises ValueError if it is not valid.

    >>> [bool(compiled(r"^(\p{Lu}) [a-z-[e]] \1$", "x").search(text)) for text in ("ÅxÅ", "ÅeÅ", "ÅxÅ\n")]
    [True, False, False]
    """
    if set(flags) - set("smixq"):
        raise ValueError(f"the flags {flags!r} are not among s, m, i, x and q")
    try:
        source = re.escape(pattern) if "q" in flags else "".join(_parts(pattern, flags))
        return re.compile(source, re.IGNORECASE if "i" in flags else re.NOFLAG)
    except (re.error, LookupError, OverflowError, RecursionError):
        raise ValueError(f"{pattern!r} is not a regular expression of XPath") from None


@lru_cache(maxsize=256)
def replacer(pattern: str, replacement: str, flags: str = "") -> Callable[[str], str]:
    r"""
    >>> replacer("(a)|(b)", r"[$1\$$23]", "")("abc")
    '[a$3][$b3]c'
    """
    regex = compiled(pattern, flags)
    if regex.search(""):
        raise ValueError(f"{pattern!r} matches the empty string, so it cannot be replaced")

    def translated(match: re.Match[str]) -> str:
        if match[1]:
            return match[1].replace("\\", r"\\")
        if not (digits := match[2]):
            raise ValueError(f"in the replacement {replacement!r}, \\ and $ need a \\ before them")
        cut = max(n for n in range(1, len(digits) + 1) if int(digits[:n]) <= max(regex.groups, 9))
        return (rf"\g<{int(digits[:cut])}>" if int(digits[:cut]) <= regex.groups else "") + digits[cut:]

    if "q" in flags:
        template = replacement.replace("\\", r"\\")
    else:
        template = re.sub(r"\\([\\$])|\$([0-9]+)|[\\$]", translated, replacement)
    return lambda text: regex.sub(template, text)


def _parts(pattern: str, flags: str) -> Iterator[str]:
    tokens = TOKEN.findall(_without_space(pattern) if "x" in flags else pattern)[::-1]
    fixed = {
        ".": "(?s:.)" if "s" in flags else r"[^\n\r]",
        "^": r"(?:\A|(?<=\n)(?!\Z))" if "m" in flags else r"\A",
        "$": r"(?:(?=\n)|(?<!\n)\Z)" if "m" in flags else r"\Z",
        ")": ")",
        "|": "|",
    }
    groups, can_repeat = 0, False
    while tokens:
        token = tokens.pop()
        if repeats := token in "?*+" or (token[0] == "{" and len(token) > 1):
            if not can_repeat:
                raise re.error("Python would read `*+` or `(?=` as something of its own")
            yield token + (tokens.pop() if tokens[-1:] == ["?"] else "")
        elif token == "(":
            captures = tokens[-2:] != [":", "?"]
            groups += captures
            yield "(" if captures else f"({tokens.pop()}{tokens.pop()}"
        elif re.fullmatch(r"\\[1-9]", token):
            group = int(token[1])
            while tokens and tokens[-1] in "0123456789" and group * 10 + int(tokens[-1]) <= groups:
                group = group * 10 + int(tokens.pop())
            yield rf"(?({group})\{group})"  # a group that took no part matches the empty string
        elif token in ("{", "}", "]"):
            raise re.error("it needs a backslash")
        else:
            yield fixed.get(token) or (character_class(tokens) if token == "[" else one_character(token))
        can_repeat = not repeats and token not in "(|"


def _without_space(pattern: str) -> str:
    """White space counts only within character classes."""
    kept, depth, escaped = [], 0, False
    for character in pattern:
        if depth or character not in _SPACE:
            kept.append(character)
            depth += 0 if escaped else {"[": 1, "]": -1}.get(character, 0)
            escaped = character == "\\" and not escaped
    return "".join(kept)
