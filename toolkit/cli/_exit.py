"""Turns the way a command ended into an exit status and at most one line."""

import sys

import typer


def run(app: typer.Typer) -> None:
    try:
        app(prog_name="borelforest")
    except (ValueError, OSError) as error:
        print(f"borelforest: {' '.join(str(error).split())}", file=sys.stderr)
        sys.exit(2)
