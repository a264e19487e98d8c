"""Turning a function with annotated parameters into a command of Click's."""

import csv
import inspect
import typing
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import click

from glpart._core.errors import InputError, brief, warn

# The options under their headings in the help, the commonest first. A group of options whose docstring is a
# heading adds those that no line names.
HEADINGS = {
    "The parts": "k weights tolerance roots roots_at sizes shares minimum maximum capacities balance",
    "Output": "output plot report sums vertex as_json witness number_from label dissolve cover cover_layer "
    "output_format best quiet progress",
    "Alternatives": "",
    "Sites": "",
    "An existing plan": "start drop max_change part_column plan_sheet",
    "Rules": "",
    "What makes a plan better": "",
    "Islands, ferries and rivers": "attach_islands skip_islands link unlink barriers barriers_layer",
    "The search": "effort time_limit seed method trace",
    "Reading the graph": "vertices id format directed divide",
    "Maps and grids": "layer contiguity snap cell_size direction geometry crs neighbours invert",
    "Tables": "sheet vertices_sheet source_column target_column header delimiter decimal encoding",
    "Help": "help",
}


_METAVARS = {str: "TEXT", int: "INTEGER", float: "NUMBER", Path: "PATH"}


class Option:
    """Without flags, the parameter's name gives the flag, and a switch gets one with --no- as well.

    `read` turns its text into the library's argument. One that may stand `alone` is then empty text.
    """

    def __init__(self, *flags: str, help: str, read: Callable[[str], Any] = str, alone: str = "") -> None:
        self.flags, self.help, self.read, self.alone = flags, help, read, alone

    def parameter(self, name: str, kind: Any, default: Any) -> click.Parameter:
        kind = next((own for own in typing.get_args(kind) if own is not type(None)), kind)
        word = name.replace("_", "-")
        settings: dict[str, Any] = {"help": self.help, "default": default, "show_default": bool(default)}
        if kind is bool:
            return click.Option([name, *(self.flags or [f"--{word}/--no-{word}"])], is_flag=True, **settings)
        if typing.get_origin(kind) is list:
            kind, settings["multiple"] = str, True
        flags = self.flags or [f"--{word}"]
        if self.alone:
            return click.Option(
                [name, *flags], is_flag=False, flag_value="", metavar=self.alone, help=self.help
            )
        return click.Option([name, *flags], type=kind, metavar=_METAVARS[kind], **settings)


def read_options(group: Any) -> dict[str, Any]:
    """The arguments for those of a dataclass's options that were given."""
    texts = ((own, getattr(group, own.name)) for own in fields(group))
    return {own.name: typing.get_args(own.type)[1].read(text) for own, text in texts if text is not None}


class Argument(Option):
    def parameter(self, name: str, kind: Any, default: Any) -> click.Parameter:
        if typing.get_origin(kind) is list:
            return click.Argument([name], nargs=-1, required=True, metavar=self.flags[0])
        return click.Argument([name], type=kind, metavar=self.flags[0])


class Command(click.Command):
    """The fields of the function's dataclass parameters count as parameters of its own."""

    def __init__(self, name: str, function: Callable[..., None], examples: str) -> None:
        own = inspect.signature(function).parameters.values()
        self._function = function
        self._groups = {item.name: item.annotation for item in own if is_dataclass(item.annotation)}
        self._arguments, parameters = [], []
        for item in own:
            group: Any = self._groups.get(item.name)
            for field in inspect.signature(group).parameters.values() if group else [item]:
                kind, option = typing.get_args(field.annotation)
                parameters.append(option.parameter(field.name, kind, field.default))
                if isinstance(option, Argument):
                    self._arguments.append((option.flags[0], option.help))
        super().__init__(name, callback=self._run, params=parameters, help=function.__doc__, epilog=examples)

    def _run(self, /, **given: Any) -> None:
        values = {name: list(own) or None if isinstance(own, tuple) else own for name, own in given.items()}
        for name, group in self._groups.items():
            values[name] = typing.cast(Any, group)(
                **{field.name: values.pop(field.name) for field in fields(group)}
            )
        self._function(**values)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            own.name: own.get_help_record(ctx)
            for own in self.get_params(ctx)
            if isinstance(own, click.Option)
        }
        listed = {heading: names.split() for heading, names in HEADINGS.items()}
        for group in self._groups.values():
            others = [
                own.name for own in fields(group) if not any(own.name in names for names in listed.values())
            ]
            listed.get(str(group.__doc__), listed["The parts"]).extend(others)
        sections = {"Arguments": self._arguments} | {
            heading: list(filter(None, map(records.get, names))) for heading, names in listed.items()
        }
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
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
            typed = (
                flag if option.is_flag or option.flag_value == "" else f"{flag} {value or next(words, '')}"
            )
            if not option.multiple and (earlier := given.get(option.name, typed)) != typed:
                warn(f"`{earlier}` is dropped, because `{typed}` follows it; a list takes commas, as in A,B")
            given[option.name] = typed
        return super().parse_args(ctx, args)


def read_names(text: str) -> list[str]:
    """A name with a comma in it stands in quotes."""
    try:
        return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]
    except csv.Error:
        raise InputError(f"{brief(text)} is not a list of names with commas") from None
