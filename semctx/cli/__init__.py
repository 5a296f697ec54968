"""The command line. It parses arguments, calls the public API and prints."""

from semctx.cli.commands import app


def main() -> None:
    app(prog_name="semctx")
