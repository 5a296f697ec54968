"""Progress, warnings and errors on the terminal. They go to stderr; results go to stdout."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from annotator.errors import DataWarning, InputError, SkippedFileWarning, counted
from annotator.progress import shown_by

_MOST_WARNINGS = 12  # of skipped files, and as many others
_INCOMPLETE = 3  # the exit status when the output lacks some files' readings
_exit_status = ContextVar("exit_status", default=0)


def say(text: str) -> None:
    print(_printable(text, sys.stdout.encoding))  # noqa: T201


def _printable(text: str, encoding: str | None) -> str:
    """File names and labels may hold control codes, or letters that the terminal lacks."""
    plain = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    return plain.encode(encoding or "utf-8", "backslashreplace").decode(encoding or "utf-8")


class _Terminal:
    def __init__(self) -> None:
        self.console = Console(
            stderr=True, soft_wrap=True, markup=False, highlight=False, emoji=False
        )
        self.bars = Progress(
            TextColumn("{task.description}"),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=self.console,
            transient=True,
            disable=not self.console.is_terminal,
        )
        self.warned: set[str] = set()
        self.skipped: set[str] = set()
        self.announced: set[str] = set()

    def tell(self, text: str, style: str) -> None:
        self.console.print(_printable(text, self.console.encoding), style=style)

    def warn(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        said = self.skipped if category is SkippedFileWarning else self.warned
        if str(message) not in said:
            said.add(str(message))
            if len(said) <= _MOST_WARNINGS:
                self.tell(f"Warning: {message}", "yellow")

    def track(self, items: Iterable[Any], step: str, total: int) -> Iterator[Any]:
        """A bar on a terminal; in a log file, a line for each step."""
        if self.bars.disable and total > 1 and step not in self.announced:
            self.announced.add(step)
            self.tell(f"{step}...", "dim")
        task = self.bars.add_task(step, total=total)
        try:
            for item in items:
                yield item
                self.bars.advance(task)
        finally:
            self.bars.remove_task(task)


@contextmanager
def reporting() -> Iterator[None]:
    """Run a command's work. A fault of the input ends it with one message and no traceback."""
    terminal = _Terminal()
    try:
        with warnings.catch_warnings(), shown_by(terminal.track), ExitStack() as stack:
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = terminal.warn
            if not terminal.bars.disable:
                stack.enter_context(terminal.bars)
            yield
    except InputError as error:
        terminal.tell(f"Error: {error}", "red")
        raise typer.Exit(1) from None
    kinds = (terminal.warned, terminal.skipped)
    if more := sum(max(len(said) - _MOST_WARNINGS, 0) for said in kinds):
        terminal.tell(
            f"Warning: {more} more are not shown. `semctx clean` lists them in audit.csv.", "yellow"
        )
    if terminal.skipped:
        terminal.tell(f"{counted(len(terminal.skipped), 'file')} could not be read.", "red")
        _exit_status.set(_INCOMPLETE)


def exit_as_reported(*_: Any, **__: Any) -> None:
    """Called when a command has printed its result."""
    status = _exit_status.get()
    _exit_status.set(0)
    if status:
        raise typer.Exit(status)
