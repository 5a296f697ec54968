"""What several commands say when they are done."""

from pathlib import Path
from typing import Any

from annotator.errors import counted, listed
from semctx.cli.console import say


def say_model(model: Any, path: Path) -> None:
    activities = counted(len(model.activities), "activity", "activities")
    say(f"Wrote {path}: {activities}, for {listed(model.users, 3) or 'anyone'}.")


def rows_of(table: Any, noun: str) -> str:
    return f"{counted(len(table), noun)} of {listed(table['user'].unique(), 3)}"


def say_scores(metrics: dict[str, Any]) -> None:
    for name, scores in metrics["splits"].items():
        say(f"{name}: macro F {scores['macro_f']:.3f}, accuracy {scores['accuracy']:.1%}")
    for note in metrics["notes"]:
        say(note)
