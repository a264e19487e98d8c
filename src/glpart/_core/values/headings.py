"""What the headings of a table's columns usually mean."""

import re
from collections.abc import Sequence

_NOUN = "(node|vertex)?(id|name)?"
# Each row names the tail and the head of an edge. Earlier rows are surer.
_ENDS = [
    (
        f"{_NOUN}(source|src|from|tail|origin){_NOUN}",
        f"{_NOUN}(target|tgt|dst|dest|destination|to|head|sink){_NOUN}",
    ),
    ("(node|vertex|id)(id)?[1a]", "(node|vertex|id)(id)?[2b]"),
    ("u|i", "v|j"),
    ("start(node|vertex)(id)?", "end(node|vertex)(id)?"),
    ("von|van|desde|origen|origine|quelle", "nach|bis|naar|hasta|destino|destination|ziel"),
]
# Words that tell two headings such as from_zone and to_zone apart.
_OPPOSITES = [
    *(("from", "to"), ("source", "target"), ("src", "dst"), ("origin", "destination"), ("origin", "dest")),
    *(("start", "end"), ("a", "b"), ("1", "2")),
]
_ROW_ID = re.compile(
    r"(edge|link|arc|road|pipe|line|row|segment|object|osm|f|o|u|unnamed0)?(id|no|nr|num|number|index|key)?"
)
_VERTEX_KEYS = ["vertex", "vertexid", "node", "nodeid", "id", "osmid", "geoid", "name", "label"]
_USUAL = re.compile(
    r"(town|city|county|state|ward|tract|precinct|unit|area|site|place|cell|code|key|store|customer|account"
    r"|depot|root|rep|team|crew|group|weight|value|pop|population)s?"
)


def simplified(heading: object) -> str:
    return re.sub(r"[\W_]+", "", str(heading)).lower()


def named_ends(headings: Sequence[object]) -> list[int] | None:
    """The columns of an edge's two ends, if their headings leave no doubt."""
    plain = list(map(simplified, headings))
    for patterns in _ENDS:
        found = [[index for index, text in enumerate(plain) if re.fullmatch(end, text)] for end in patterns]
        if all(found):
            return [found[0][0], found[1][0]]
    return None


def twin_columns(headings: Sequence[object]) -> list[list[int]]:
    """Pairs of columns whose headings differ only as from_zone and to_zone, or town1 and town2, do."""
    words = [tuple(map(str.lower, re.findall(r"[A-Z]?[a-z]+|[A-Z]+|\d+", str(text)))) for text in headings]
    pairs = []
    for first, second in _OPPOSITES:
        for index, own in enumerate(words):
            twin = tuple(second if word == first else word for word in own)
            if len(own) > 1 and twin != own and twin in words:
                pairs.append([index, words.index(twin)])
    return pairs


def is_row_id(heading: object) -> bool:
    """Whether a column of this name numbers the rows or edges, and so is neither an end nor an amount."""
    return simplified(heading) not in ("u", "f", "o") and bool(_ROW_ID.fullmatch(simplified(heading)))


def key_rank(heading: object) -> int | None:
    """How surely a column of this name names vertices: the lower the surer."""
    return _VERTEX_KEYS.index(text) if (text := simplified(heading)) in _VERTEX_KEYS else None


def is_usual(heading: object) -> bool:
    """Whether the word often heads a column of vertices or of their values."""
    return key_rank(heading) is not None or bool(_USUAL.fullmatch(simplified(heading)))
