"""glpart's messages in the words of a program that has its own names for the arguments.

It relies on how messages name an argument: by its flag, beside its name or alone; by a name that is no
ordinary word; or in one of a few set phrases. What users wrote stands in quotes, and is left as it is.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from glpart._core.errors import InputError, brief

_QUOTED = r"""(?<![\w'"])(?:'(?:[^'\\]|\\.){76}\.\.\.|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_CHOICE = r"(?:nearest|rook|queen|least|polygons|lines|points|distance|image|area)\b"
_VALUE, _TYPED = r"""['"]\w+['"]|\w+""", r"""(?:'[^']*'|"[^"]*"|[^()'"])*"""
_UNUSUAL = (
    "attach_islands|skip_islands|max_change|max_distance|max_splits|fewest_splits|time_limit|edge_weights"
    "|cell_size|number_from"
)
_MENTIONS = [
    # max_change (--max-change), and tolerance="least" (--tolerance least)
    rf"(?:an? )?(?P<name>[a-z_]+)(?:=(?P<value>{_VALUE}))? \(--[a-z-]+{_TYPED}\)",
    # --snap METRES, and --contiguity nearest (contiguity='nearest')
    rf"--(?P<name>[a-z]+(?:-[a-z]+)*)(?: (?P<value>{_CHOICE})| [A-Z][A-Z\d,:]*\b)?"
    rf"(?: \([a-z_]+(?:=(?:{_VALUE}))?\))?",
    r"(?:the |glpart's )?(?P<name>objective|method|extra) (?P<value>'\w+')(?: \(--objective\))?",
    r"(?P<name>k) ?= ?(?P<value>'most'|'fewest')",
    rf"(?P<name>{_UNUSUAL}|k(?= is | = |, ))\b",
    r"^(?P<name>fixed|together|within|apart|drop|start|sites|barriers|link|sums)(?=: | names | gives )",
    r"(?P<name>together|fixed)(?= or (?:fixed|together) | keeps? | puts | names | does not say )",
    r"(?P<name>within(?= cuts )|drop(?= leaves | would )|(?<=: )start(?= has )|(?<=but )start(?= names ))",
    r"(?:(?<=part of )|(?<=parts of )|(?<=\d of )|(?<=name in )|(?<=say in ))(?P<name>start|fixed)\b",
]
# Each alternative has groups of its own, which end in its number.
_PATTERN = "|".join(
    r"(?<![\w-])" + own.replace("<name>", f"<name{at}>").replace("<value>", f"<value{at}>")
    for at, own in enumerate(_MENTIONS)
)
# Around the number of a piece that is final; and before one that names what the program does not offer.
_HELD, _UNKNOWN = "\0", "\1"
_JOINTS = r"(?<=\S)\. (?=[A-Z\0\1])", "; ", ", (?:or|and) "


class Wording:
    """Calling it puts an error, a warning or a line of a summary into a program's own words.

    >>> own = Wording({"max_distance": "Longest trip"}, {"vertex": "block", "root": "school"})
    >>> own("vertex 'root' is far from its root. Raise max_distance (--max-distance), or add --snap METRES")
    "block 'root' is far from its school. Raise Longest trip"

    Args:
        arguments: What the program calls each argument of `partition` and `read_graph` that it offers. A key
            such as "tolerance=least" is for one value. Advice to use any other argument is left out.
        words: Replacements for whole words, such as "vertex", "vertices" and "part".
    """

    def __init__(self, arguments: Mapping[str, str], words: Mapping[str, str] | None = None) -> None:
        for what, own in ("arguments", arguments), ("words", words or {}):
            if not isinstance(own, Mapping) or not all(
                isinstance(text, str) and text for text in (*own, *own.values())
            ):
                raise InputError(f"{what} must map text to text, not {brief(own)}")
        self._arguments, self._words = dict(arguments), dict(words or {})
        known = "|".join(map(re.escape, sorted(self._words, key=len, reverse=True))) or "(?!)"
        self._word = re.compile(rf"(?<![\w/])(?:([Aa])n? )?({known})(?![\w/])")

    def __call__(self, message: object) -> str:
        held: list[str] = []

        def hold(found: re.Match[str]) -> str:
            text, is_known = self._term(found)
            held.append(text)
            return f"{_UNKNOWN * (not is_known)}{_HELD}{len(held) - 1}{_HELD}"

        text = re.sub(f"{_PATTERN}|{_QUOTED}", hold, re.sub(f"[{_HELD}{_UNKNOWN}]", "", str(message)))
        text = self._word.sub(self._replaced, _offered(text, 0) or text).replace(_UNKNOWN, "")
        return re.sub(rf"{_HELD}(\d+){_HELD}", lambda found: held[int(found[1])], text)

    def _term(self, found: re.Match[str]) -> tuple[str, bool]:
        """What stands for a mention or a quotation, and whether the program offers that."""
        parts = {key.rstrip("0123456789"): own for key, own in found.groupdict().items() if own}
        if not parts:
            return found[0], True
        name, value = parts["name"].replace("-", "_"), parts.get("value", "").strip("'\"")
        if (term := self._arguments.get(f"{name}={value}" if value else name)) is not None:
            return term, True
        is_flag = found[0].startswith("--") or found[0].endswith(")") or name == "k"
        return (f"{name} {value}".strip() if is_flag else found[0]).replace("_", " "), False

    def _replaced(self, found: re.Match[str]) -> str:
        word = self._words[found[2]]
        return f"{found[1]}{'n' * (word[0] in 'aeiou')} {word}" if found[1] else word


def _offered(text: str, depth: int, *, is_first: bool = True) -> str:
    """Without the sentences and clauses that name what is unknown. The very first says what happened."""
    if _UNKNOWN not in text:
        return text
    if depth == len(_JOINTS):
        return text * is_first
    pieces = re.split(f"({_JOINTS[depth]})", text)
    kept = [
        (joint, own)
        for at, (joint, piece) in enumerate(zip(["", *pieces[1::2]], pieces[::2]))
        if (own := _offered(piece, depth + 1, is_first=is_first and not at))
    ]
    joined = "".join(joint + own for joint, own in kept).removeprefix(kept[0][0]) if kept else ""
    return joined[:1].upper() + joined[1:] if text[0].isupper() else joined
