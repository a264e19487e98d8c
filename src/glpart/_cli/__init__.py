"""The command line."""

import os
import sys
import warnings
from typing import Any

import typer

from glpart._cli import analyze, partition, verify
from glpart._cli.options import command
from glpart._cli.report import say
from glpart._core.errors import GlpartError, InfeasibleError, InputError
from glpart._version import __version__

app = typer.Typer(
    help="Split a graph into connected parts with the sizes, and if wanted the roots, that you name.",
    epilog="Exit codes: 0 done; 1 proved impossible, or verify found a fault; 2 bad input; 3 not found.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _module in partition, analyze, verify:
    app.command(_module.__name__.rpartition(".")[2], epilog=_module.EXAMPLES)(command(_module.run))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"glpart {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Print the version."),
) -> None:
    pass


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"warning: {message}")


def main() -> None:
    # Weights may have any number of digits.
    sys.set_int_max_str_digits(0)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            app(prog_name="glpart")
    except GlpartError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1 if isinstance(error, InfeasibleError) else 3)
    except MemoryError:
        say("error: there is not enough memory for this graph")
        sys.exit(3)
    except OSError as error:
        # Files report their own failures, so this is standard output. Keep the flush at exit quiet.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        say(f"error: the output cannot be written: {error.strerror}")
        sys.exit(2)
