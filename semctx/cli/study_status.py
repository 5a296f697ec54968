"""The overview of a study, as text."""

import math
import sys
from datetime import date, datetime, timedelta
from typing import Any

from annotator.errors import counted
from semctx.cli.console import say

_ROWS = {"acc": "accelerometer", "audio": "sound", "gps": "GPS", "wifi": "WiFi", "labels": "labels"}
_BARS = "·▁▂▃▄▅▆▇█"
_PLAIN_BARS = ".12345678"
_MINUTES_PER_STEP = 180  # from one bar to the next
_MOST_DAYS = 60


def say_status(study: dict[str, Any]) -> None:
    bars = _BARS if "utf" in (sys.stdout.encoding or "").lower() else _PLAIN_BARS
    say(f"{study['title']} has {counted(len(study['users']), 'participant')}.")
    for problem in study["problems"]:
        say(f"Problem: {problem}")
    _say_attention(study["attention"])
    if any(person["coverage"] for person in study["users"]):
        say(f"Each mark below is a day: {bars[0]} is no minutes, and {bars[-1]} is over 21 hours.")
    ranks = {entry["user"]: rank for rank, entry in enumerate(study["attention"])}
    for person in sorted(study["users"], key=lambda person: ranks.get(person["user"], len(ranks))):
        _say_person(person, bars)


def _say_attention(attention: list[dict[str, str]]) -> None:
    if not attention:
        say("Nobody needs attention.")
        return
    say(f"{len(attention):,} {'needs' if len(attention) == 1 else 'need'} attention:")
    for entry in attention:
        say(f"  {entry['user']}: {entry['reason']}")


def _say_person(person: dict[str, Any], bars: str) -> None:
    if person["last_seen"]:
        seen = datetime.fromisoformat(person["last_seen"])
        say(f"\n{person['user']} was last seen at {seen:%Y-%m-%d %H:%M}.")
    else:
        say(f"\n{person['user']} has not been seen.")
    say(
        f"  Answered {person['prompts_answered']:,} of {counted(person['prompts'], 'prompt')}, "
        f"and gave {counted(person['answers'], 'answer')} in all."
    )
    if person["coverage"]:
        _say_coverage(person["coverage"], date.fromisoformat(person["today"]), bars)
    for name, minutes in person["activities"].items():
        served = counted(minutes["served"], "minute")
        say(f"  {name}: served for {served}, reported for {minutes['reported']:,}")
    for problem in person["problems"]:
        say(f"  Problem: {problem}")


def _say_coverage(coverage: dict[str, dict[str, int]], today: date, bars: str) -> None:
    first = min(date.fromisoformat(min(coverage)), today)
    count = min((today - first).days + 1, _MOST_DAYS)
    days = [str(today - timedelta(back)) for back in reversed(range(count))]
    say(f"  Coverage from {days[0]} to today:")
    for key, name in _ROWS.items():
        minutes = [coverage.get(day, {}).get(key, 0) for day in days]
        heights = [math.ceil(of_day / _MINUTES_PER_STEP) for of_day in minutes]
        marks = "".join(bars[min(height, len(bars) - 1)] for height in heights)
        total = sum(of_day[key] for of_day in coverage.values())
        say(f"    {name:<14}{marks}  {counted(total, 'minute')} in all")
