"""Text in pictures."""

from typing import Any

# Users' text is drawn as it is, never as TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
