"""METIS's target weights: lines `first[-last][:constraint[-last]] = fraction`, counted from 0."""

import re
from fractions import Fraction

from glpart._core.errors import brief
from glpart._io.source import Source

_LINE = re.compile(
    r"(\d{1,9})(?:-(\d{1,9}))?(?::(\d{1,9})(?:-(\d{1,9}))?)?=((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)"
)


def read(source: Source, k: int | None, constraint: int, n: int) -> list[Fraction]:
    """The shares for one constraint. Parts that the file leaves out split what is left equally."""
    shares: dict[int, Fraction] = {}
    for number, line in enumerate(source.text.split("\n"), 1):
        if not (text := re.sub(r"\s|[%#].*", "", line)):
            continue
        if len(text) > 200 or not (found := _LINE.fullmatch(text)):
            raise source.error(f"{brief(line)} is not like `0-3 = 0.1`", number)
        first, last, share = int(found[1]), int(found[2] or found[1]), Fraction(found[5])
        if not first <= last < min(k or n, n):
            raise source.error(f"the parts {first}..{last} are not among 0..{min(k or n, n) - 1}", number)
        if not 0 < share <= 1:
            raise source.error(f"the fraction {found[5]} is not between 0 and 1", number)
        if found[3] is None or int(found[3]) <= constraint <= int(found[4] or found[3]):
            shares.update(dict.fromkeys(range(first, last + 1), share))
    left = 1 - sum(shares.values())
    if k is None and left > Fraction(1, 100) and len(shares) == 1 + max(shares, default=-1):
        raise source.error(
            f"the fractions leave {float(left):.3g} for other parts; give their total number with -k"
        )
    k = min(k or 1 + max(shares), n + 1)
    if len(shares) < k and left <= 0:
        raise source.error(f"the fractions leave nothing for the other {k - len(shares)} parts")
    return [shares.get(part) or left / Fraction(k - len(shares)) for part in range(k)]
