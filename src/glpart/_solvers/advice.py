"""What to try after a failure. Advice names only what the user asked for, and what stood in the way."""

from glpart._core.errors import printable
from glpart._core.problems.request import Request
from glpart._native.arrays import Array
from glpart._native.clock import Clock

NOT_FOUND = "no partition was found, though one may exist: "
LONGER = "let it go on for longer with time_limit (--time-limit)"


def cut_short(clock: Clock) -> tuple[str, str]:
    """Why the clock ended a run, and what would let it go on."""
    if clock.was_stopped:
        return "it was asked to stop", ""
    return "the time limit passed", "Allow more time with time_limit (--time-limit)"


def to_try(*steps: str) -> str:
    """The steps as one more sentence, or nothing."""
    text = ", or ".join(dict.fromkeys(filter(None, steps)))
    return text and f". {text[0].upper()}{text[1:]}"


def for_loads(request: Request, *, too_heavy: bool = True, too_light: bool = True) -> list[str]:
    """The ways to loosen the ranges of the request's first measure, on the sides at which they pinch."""
    if request.measure:
        return [f"loosen the balance{request.measure}"]
    rule, steps = request.rules[0], []
    if too_heavy and rule.maxima:
        steps.append(
            "raise the sites' capacities, or add a site" if request.has_sites else "raise the maximum"
        )
    if too_light and any(rule.minima):
        steps.append("lower the minimum")
    if request.capped:
        steps.append("raise the capacities" * too_heavy)
    elif not (request.aimless or request.least or (request.problem.k == 1 and request.count is None)):
        steps.append(f"allow a {'wider ' * rule.has_tolerance}tolerance")
        steps.append('ask for the most even partition with tolerance="least" (--tolerance least)')
    return steps


def for_misses(request: Request, labels: Array) -> list[str]:
    """The ways to loosen the ranges that these labels miss."""
    steps = []
    for own in request.each_measure():
        loads, (lower, upper) = own.problem.measures[0].loads(labels), own.problem.measures[0].bounds[:2]
        if (loads > upper).any() or (loads < lower).any():
            steps += for_loads(
                own, too_heavy=bool((loads > upper).any()), too_light=bool((loads < lower).any())
            )
    return steps


def for_any_load(request: Request) -> list[str]:
    return [step for own in request.each_measure() for step in for_loads(own)]


def for_islands(request: Request) -> list[str]:
    if len(request.problem.components[1]) == 1 or "within" in request.values:
        return []
    if request.graph.kind.for_islands:
        return [request.graph.kind.for_islands]
    join = "join the islands by bridges with attach_islands (--attach-islands)"
    if request.bridges is not None:
        return [_link(request)]
    if request.skips_islands:
        return [f"{join} in place of skip_islands, or {_link(request)}"]
    return [f"{join}, or {_link(request)}", "leave them unassigned with skip_islands (--skip-islands)"]


def _link(request: Request) -> str:
    import csv
    import io
    import shlex

    from glpart._request.ferries import nearest_pair

    pair = nearest_pair(request)
    if not pair:
        return "name two vertices that are neighbours with link (--link A,B)"
    names = ["-".join(map(str, own)) if request.graph.kind.named_by_ends else own for own in pair]
    csv.writer(text := io.StringIO(), lineterminator="").writerow(names)
    return f"make the nearest pair neighbours with link (--link {printable(shlex.quote(text.getvalue()))})"


def for_bridges(request: Request) -> list[str]:
    return [] if request.bridges is None or not len(request.bridges) else [request.graph.kind.for_bridges]


def for_rules(request: Request, labels: Array | None = None) -> list[str]:
    """Of the demands, only those that the labels miss."""
    rules = request.problem.rules
    return [
        *(
            own.advice
            for own in (rules.demands if labels is None else rules.missed(labels, request.problem.k))
        ),
        "raise max_change (--max-change)" * (rules.most_moved is not None),
        "fix fewer vertices, or keep fewer together" * (rules.pinned is not None),
    ]


def on_contraction(request: Request) -> str:
    """What a proof's vertices mean if the rules have contracted some."""
    if request.problem.rules.pinned is None:
        return ""
    return ". In this proof a vertex includes the neighbours that together or fixed keep with it"


def for_directions(request: Request) -> list[str]:
    if request.problem.symmetric:
        return []
    return [
        "make the arcs point towards the roots",
        "ignore their directions with --undirected (directed=False)",
    ]
