"""What a release made public keeps working.

public_surface.txt has a line for each public name, parameter and flag. Never remove or change a
line. After adding to the surface, run this file as a script to add the new lines.
"""

import dataclasses
import functools
import importlib
import inspect
from pathlib import Path

from glpart._cli import COMMANDS, app
from glpart._request.options import Options

PINNED = Path(__file__).with_name("public_surface.txt")
MODULES = "glpart", "glpart.generators", "glpart.plot", "glpart.reference"


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if not parameter.name.startswith("_") and parameter.name not in ("self", "cls"):
            where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {place}"
            default = "required" if parameter.default is parameter.empty else f"default {parameter.default!r}"
            yield f"{name}({parameter.name}): {where}, {default}"


def members(name, kind):
    for base in kind.__mro__[1:-1]:
        yield f"{name} is a {base.__name__}"
    if dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"):
        yield from parameters(name, kind)
    elif "__init__" in vars(kind) and (issubclass(kind, Exception) or "Args:" in kind.__doc__):
        yield from parameters(name, kind.__init__)
    for member, value in vars(kind).items():
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if not isinstance(value, property | functools.cached_property) and callable(
                getattr(kind, member)
            ):
                yield from parameters(f"{name}.{member}", getattr(kind, member))


def surface():
    for module in map(importlib.import_module, MODULES):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            yield name
            yield from members(name, value) if inspect.isclass(value) else parameters(name, value)
    for name in COMMANDS:
        for parameter in app.get_command(None, name).params:
            if parameter.param_type_name == "option":
                yield from (f"glpart {name} {flag}" for flag in parameter.opts + parameter.secondary_opts)


def test_nothing_public_is_lost_or_changed():
    assert set(PINNED.read_text().splitlines()) - set(surface()) == set()


def test_nothing_becomes_public_by_accident():
    assert set(surface()) - set(PINNED.read_text().splitlines()) == set()


def test_every_argument_of_a_request_is_taken_by_both_functions_and_both_commands():
    pinned = PINNED.read_text()
    for name in (own.name for own in dataclasses.fields(Options)):
        flag = {"balances": "balance", "ratios": "ratio"}.get(name, name).replace("_", "-")
        for call in "partition", "verify":
            assert f"glpart.{call}({name})" in pinned
            assert f"glpart {call} --{flag}\n" in pinned


if __name__ == "__main__":
    lines = {*surface(), *(PINNED.read_text().splitlines() if PINNED.exists() else ())}
    PINNED.write_text("".join(f"{line}\n" for line in sorted(lines)))
