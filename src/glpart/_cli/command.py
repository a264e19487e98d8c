"""Turning a function into a command of Typer's."""

import functools
import inspect
import typing
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any

from typer.core import TyperCommand

from glpart._core.errors import warn

# The options under their headings in the help, the commonest first.
HEADINGS = {
    "The parts": "k weights tolerance roots roots_at sizes shares minimum maximum capacities balance",
    "Output": "output plot report vertex as_json witness dissolve output_format best quiet progress",
    "An existing plan": "start max_change part_column plan_sheet",
    "Rules, each from an attribute or a table": "fewest_splits together within fixed",
    "What makes a plan better": "objective edge_weights lengths positions",
    "Islands": "attach_islands skip_islands",
    "The search": "effort time_limit seed method trace",
    "Reading the graph": "vertices id format directed divide",
    "Maps and grids": "layer contiguity snap cell_size neighbours invert",
    "Tables": "sheet vertices_sheet source_column target_column header delimiter decimal encoding",
    "Help": "help",
}


class Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters = {own.name: own for own in self.get_params(ctx)}
        arguments = [name for name, own in parameters.items() if own.param_type_name == "argument"]
        groups = {"Arguments": arguments} | {heading: names.split() for heading, names in HEADINGS.items()}
        for heading, names in groups.items():
            if records := [parameters[name].get_help_record(ctx) for name in names if name in parameters]:
                with formatter.section(heading):
                    formatter.write_dl(records)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Of an option that is given twice, the last counts. This says what was dropped."""
        options: dict[str, Any] = {
            flag: option
            for option in self.params
            for flag in option.opts + option.secondary_opts
            if flag[0] == "-"
        }
        given: dict[str, str] = {}
        words = iter(args)
        for word in words:
            flag, _, value = word.partition("=") if word.startswith("--") else (word[:2], "", word[2:])
            if (option := options.get(flag)) is None:
                continue
            typed = flag if option.is_flag else f"{flag} {value or next(words, '')}"
            if not option.multiple and (earlier := given.get(option.name, typed)) != typed:
                warn(f"`{earlier}` is dropped, because `{typed}` follows it; a list takes commas, as in A,B")
            given[option.name] = typed
        return super().parse_args(ctx, args)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of a function's dataclass parameters as parameters of its own."""
    own = inspect.signature(function).parameters.values()
    groups: dict[str, Any] = {item.name: item.annotation for item in own if is_dataclass(item.annotation)}
    flat = [
        field.replace(kind=field.KEYWORD_ONLY)
        for item in own
        for field in (
            inspect.signature(groups[item.name]).parameters.values() if item.name in groups else [item]
        )
    ]

    @functools.wraps(function)
    def flattened(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in typing.get_type_hints(group)})
        function(**values)

    flattened.__dict__["__signature__"] = inspect.Signature(flat)
    flattened.__annotations__ = {item.name: item.annotation for item in flat}
    return flattened
