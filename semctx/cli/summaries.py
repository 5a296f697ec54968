"""What several commands say when they are done."""

from pathlib import Path
from typing import Any

from annotator.errors import counted, listed
from semctx.cli.console import say

_MOST_FILES = 20
_HELD_OUT = {
    "days": "On held-out days",
    "parts": "On held-out parts of the same days, which is easier than a new day",
    "people": "On people who were held out",
}


def say_model(description: dict[str, Any], path: Path) -> None:
    activities = counted(len(description["activities"]), "activity", "activities")
    say(f"Wrote {path}: {activities}, for {listed(description['users'], 3) or 'anyone'}.")
    _say_labels(description)


def say_description(description: dict[str, Any]) -> None:
    users = listed(description["users"], 3)
    sensors = description["sensors"]
    if description["kind"] == "model":
        say(f"A model for {users or 'anyone'}, on windows of {description['window_s']:g} s.")
        say(f"Features: {', '.join(f'{count} of {sensor}' for sensor, count in sensors.items())}.")
        _say_selected(description["selected"])
    elif description["rows"]:
        kind = "Logs" if description["kind"] == "logs" else "A table"
        dates = ", from {} to {}".format(*description["dates"]) if description["dates"] else ""
        say(f"{kind} of {users}{dates}.")
        windows = f"{counted(description['rows'], 'window')} of {description['window_s']:g} s"
        say(f"{windows}, {description['labelled_rows']:,} labelled.")
        say(f"Windows with each sensor: {', '.join(f'{s} {n:,}' for s, n in sensors.items())}.")
    else:
        say("The logs have no readings outside the times when a prompt was being answered.")
    if files := description.get("files"):
        say("\n" + "\n".join(files[:_MOST_FILES]))
        if len(files) > _MOST_FILES:
            say(f"`semctx clean` lists {len(files) - _MOST_FILES:,} more such lines in audit.csv.")
    _say_labels(description)


def _say_selected(levels: list[dict[str, Any]]) -> None:
    if all(len(level["features"]) == level["out_of"] for level in levels):
        if levels:
            say("Each level uses all of its features.")
        return
    for level in levels:
        user = "unseen users" if level["user"] is None else level["user"]
        name = "the first level" if level["level"] == 1 else f"the level within {level['group']}"
        features = level["features"]
        if len(features) == level["out_of"]:
            say(f"\nFor {user}, {name} uses all {counted(len(features), 'feature')}.")
        else:
            say(f"\nFor {user}, {name} selected {len(features)} of {level['out_of']} features:")
            say(", ".join(features))
    say("")


def _say_labels(description: dict[str, Any]) -> None:
    activities = description["activities"]
    if any(counts["minutes"] for counts in activities.values()):
        say(f"\n{_label_table(activities)}\n")
    elif activities:
        say(f"Activities: {', '.join(activities)}.")
    if score := description.get("held_out"):
        where = _HELD_OUT[score["held_out"]]
        say(f"{where}, the model was right {score['accuracy']:.0%} of the time.")
        say(
            f"Always guessing the commonest activity was right {score['baseline']:.0%} of the time."
        )
    for sentence in description["advice"]:
        say(sentence)


def _label_table(activities: dict[str, dict[str, Any]]) -> str:
    """An activity that the model knows without any label has no counts."""
    counts = activities.values()
    columns = {
        "activity": list(activities),
        "minutes": [f"{count['minutes'] or 0:,.1f}" for count in counts],
    }
    days = [f"{count['days'] or 0:,}" for count in counts]
    users = [count["users"] or 0 for count in counts]
    if max(users) > 1:
        columns["person-days"] = days
        columns["users"] = [str(number) for number in users]
    else:
        columns["days"] = days
    return _aligned(columns)


def _aligned(columns: dict[str, list[str]]) -> str:
    """A table under its headings, with the first column to the left and the others to the right."""
    padded: list[list[str]] = []
    for heading, cells in columns.items():
        lines = [heading, *cells]
        width = max(map(len, lines))
        padded.append([line.rjust(width) if padded else line.ljust(width) for line in lines])
    return "\n".join("  ".join(row) for row in zip(*padded, strict=True))


def time_table(heading: str, seconds: Any) -> str:
    """`seconds` is a Series, indexed by what the time was spent on."""
    from semctx.tables.durations import duration_text

    columns = {
        heading: list(seconds.index),
        "time": [duration_text(own) for own in seconds],
        "share": [f"{own / seconds.sum():.0%}" for own in seconds],
    }
    return _aligned(columns)


def say_time_spent(context: Any) -> None:
    # This loads pandas, which `semctx --help` must not wait for.
    from semctx.tables.durations import hourly_pieces, seconds_by_activity

    windows = context[["user", "time", "end", "utc_offset_s", "activity"]]
    say(f"\n{time_table('activity', seconds_by_activity(hourly_pieces(windows)))}\n")
    say_observed(context)


def say_observed(context: Any) -> None:
    """Times that are summed over a phone's readings fall short of the times that were lived."""
    from semctx.tables.durations import coverage_of

    say(coverage_of(context).as_text())


def rows_of(table: Any, noun: str) -> str:
    return f"{counted(len(table), noun)} of {listed(table['user'].unique(), 3)}"


def _scores(scores: dict[str, Any]) -> str:
    return f"macro F {scores['macro_f']:.3f}, accuracy {scores['accuracy']:.1%}"


def say_scores(metrics: dict[str, Any]) -> None:
    for name, scores in metrics["splits"].items():
        say(f"{name}: {_scores(scores)}")
        say(f"  Always guessing the commonest activity: {_scores(scores['baseline'])}")
    if asking := metrics.get("asking"):
        say(f"  The model alone: {_scores(asking['model_alone'])}")
        say(f"  The answer carried for up to an hour: {_scores(asking['carried'])}")
        say(f"There were {asking['answers_a_day']:.1f} answers a day, which were not scored.")
    for note in metrics["notes"]:
        say(note)
