"""XML Schema's regular expressions, as far as Python's can say the same."""

import re
from functools import lru_cache

_SPACE = r" \t\n\r"
_TOKEN = re.compile(r"\\.|\[\^?|.", re.DOTALL)
_OUTSIDE = {".": r"[^\n\r]", "^": r"\^", "$": r"\$", r"\s": f"[{_SPACE}]", r"\S": f"[^{_SPACE}]"}
_INSIDE = {r"\s": _SPACE, "&": r"\&", "~": r"\~", "|": r"\|"}


@lru_cache(maxsize=1024)
def compile_pattern(pattern: str) -> re.Pattern[str] | None:
    r"""None for a pattern that is invalid, or that needs \w, \i, \c, \p or the subtraction of classes.

    >>> bool(compile_pattern(r"\d{3}$").fullmatch("123$")), compile_pattern(r"\p{Lu}")
    (True, None)
    """
    parts, inside, previous = [], False, ""
    for token in _TOKEN.findall(pattern):
        replacements = _INSIDE if inside else _OUTSIDE
        foreign_escape = token[0] == "\\" and token not in replacements and token[1:] not in "nrtdD\\|.?*+(){}-[]^"
        python_only = not inside and previous + token in ("(?", "*?", "+?", "??", "}?", "*+", "++", "?+", "}+", "{,")
        if foreign_escape or python_only or (inside and token[0] == "["):
            return None
        parts.append(replacements.get(token, token))
        inside, previous = token[0] == "[" or (inside and token != "]"), token
    try:
        return re.compile("".join(parts))
    except (re.error, OverflowError):
        return None
