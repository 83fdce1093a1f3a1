"""The `borelforest` command. Each command imports what it needs only when it runs, so `--help` is quick."""

from importlib import import_module
from importlib.util import find_spec

import typer

from borelforest.cli._exit import run

_app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@_app.callback()
def _root() -> None:
    """A checked reference for the halo merger trees of Sheth & Lemson (1999)."""


for _name in ("verify", "sample", "trees", "audit"):
    if find_spec(f"{__name__}._{_name}"):
        _app.command()(getattr(import_module(f"{__name__}._{_name}"), _name))


def main() -> None:
    run(_app)
