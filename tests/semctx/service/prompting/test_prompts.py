"""When prompts come, and how they are logged."""

import json
import time

import pandas as pd
import pytest

import semctx
from semctx.service.prompting.schedules import planned_minutes
from semctx.service.settings import PromptSettings
from tests.semctx.service.phones import MINUTE, batch, history

FIXED = {"schedule": "fixed", "prompt_times": ["7:00", "09:00", "12:00", "15:00", "18:00"]}


@pytest.fixture
def live(service, set_time):
    """Runs the prompting from one time to another in Paris, and gives the times of all prompts."""

    def run(start, end, step="5min", *, unsure=None):
        database = service.worker.database
        for now in pd.date_range(start, end, freq=step, tz="Europe/Paris"):
            set_time(now)
            if unsure is not None:
                context = json.dumps(
                    {"activity": "still", "answer": "unknown" if unsure else "still"}
                )
                sql = "REPLACE INTO contexts (user, minute, context) VALUES (1, ?, ?)"
                database.write(sql, now.value // MINUTE - 1, context)
            service.worker.prompt()
        rows = database.rows("SELECT time FROM prompts")
        return [pd.Timestamp(ns, tz="Europe/Paris").strftime("%d %H:%M") for (ns,) in rows]

    return run


def test_a_minute_counts_once_it_has_ended_and_prompts_follow_the_settings(service):
    call = service.user()
    now = time.time_ns() // MINUTE * MINUTE
    call("PUT", "settings", json={"prompt_when_unsure": False})
    assert call("GET", "status")["prompt"] is None
    for minute in (0, 9):
        call("POST", "push", json=batch(minute, start=now - 3 * MINUTE))
    service.settle()
    assert len(history(call)) == 1
    assert call("GET", "status")["prompt"] == "interval"
    sql = "UPDATE contexts SET context = json_set(context, '$.answer', 'unknown')"
    service.worker.database.write(sql)
    call("PUT", "settings", json={"prompt_when_unsure": True, "prompt_minutes": 0})
    assert call("GET", "status")["prompt"] == "unsure"
    call("POST", "answers", json={"activity": "resting"})
    assert call("GET", "status")["prompt"] is None


def test_fixed_times_keep_to_quiet_hours_the_limit_and_summer_time(service, live):
    settings = FIXED | {"quiet_hours": ["22:00", "08:00"], "daily_limit": 3}
    service.user(timezone="Europe/Paris")("PUT", "settings", json=settings)
    expected = [f"{day} {time}" for day in (30, 31) for time in ("09:00", "12:00", "15:00")]
    assert live("2024-03-30", "2024-04-01", "15min") == expected


def test_doubt_cannot_use_up_the_prompts_that_are_planned(service, live):
    service.user(timezone="Europe/Paris")("PUT", "settings", json=FIXED | {"daily_limit": 7})
    times = [
        text[3:] for text in live("2024-05-13 06:00", "2024-05-13 23:00", "15min", unsure=True)
    ]
    assert times == ["06:00", "06:30", "07:00", "09:00", "12:00", "15:00", "18:00"]


def test_random_times_are_spread_over_the_waking_day_and_differ_by_day():
    settings = PromptSettings(schedule="random", prompts_per_day=7, quiet_hours=("22:00", "08:00"))
    days = [planned_minutes(settings, f"day {number}") for number in range(50)]
    assert {tuple((minute - 480) // 120 for minute in day) for day in days} == {tuple(range(7))}
    assert pd.DataFrame(days).diff(axis=1).min(axis=None) >= 29
    assert len(set(map(tuple, days))) == 50
    assert planned_minutes(settings, "day 0") == days[0]


def test_a_random_schedule_sends_its_number_each_day(service, live):
    settings = {"schedule": "random", "prompts_per_day": 4, "quiet_hours": ["21:00", "09:00"]}
    service.user(timezone="Europe/Paris")("PUT", "settings", json=settings)
    assert [t[:2] for t in live("2024-05-13", "2024-05-15", "10min")] == ["13"] * 4 + ["14"] * 4


def test_every_prompt_is_logged_whether_ignored_snoozed_or_answered_offline(service, live):
    call = service.user(timezone="Europe/Paris")
    live("2024-05-13 09:00", "2024-05-13 09:35", unsure=False)
    call("POST", "snooze", json={"minutes": 60})
    status = call("GET", "status")
    assert (status["prompt"], status["snoozed_until"]) == (None, "2024-05-13T10:35:00+02:00")
    times = live("2024-05-13 09:40", "2024-05-13 11:10", unsure=False)
    assert [text[3:] for text in times] == ["09:00", "09:30", "10:35", "11:05"]
    call("POST", "answers", json={"activity": "eating", "time": "2024-05-13T10:40:00+02:00"})
    assert service.worker.database.rows("SELECT reason, outcome FROM prompts") == [
        ("interval", None),
        ("interval", "snoozed"),
        ("reminder", "answered"),
        ("interval", None),
    ]
    [ann] = semctx.status(service.data)["users"]
    assert (ann["prompts_answered"], ann["prompts"]) == (1, 4)
