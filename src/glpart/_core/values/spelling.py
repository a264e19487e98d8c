"""Different spellings of one vertex name, as they turn up in files."""

import numbers
import re
import unicodedata

# An exponent is taken only where it is too small for a spreadsheet to have dropped digits.
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.0+)?|[0-9](\.[0-9]{1,20})?[eE]\+0?[0-8]")


def plain_text(text: str) -> str:
    """The same text to the eye: accents composed, odd spaces made plain, and trimmed."""
    if not text.isascii():
        text = re.sub("[\u00a0\u2007\u202f]", " ", unicodedata.normalize("NFC", text)).strip("\u200b")
    return text.strip() or text


def whole_number(text: str) -> int | None:
    """The integer in 12, 12.0 or 1.2E+01. A code such as 012 is none."""
    text = (
        text
        if text.isascii()
        else re.sub(r"[\uff0e\uff10-\uff19]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text)
    )
    if not _WHOLE.fullmatch(text) or text == "-0":
        return None
    if "+" not in text:
        return int(text.partition(".")[0])
    return int(value) if (value := float(text)).is_integer() else None


def skeleton(name: object) -> str:
    """What is left of a name without case, width, stray punctuation, spaces or leading zeros."""
    text = unicodedata.normalize("NFKC", str(name)).casefold()
    bare = "".join(text.strip(" .,;:'\"").split()) or text
    return (bare.lstrip("0") or "0") if bare.isdecimal() else bare


def is_missing(value: object) -> bool:
    """None, blank text, or what NumPy and pandas put in a gap."""
    if isinstance(value, str):
        return not value.strip()
    gap_types = "NoneType", "NAType", "NaTType", "MaskedConstant"
    return type(value).__name__ in gap_types or (isinstance(value, numbers.Real) and value != value)
