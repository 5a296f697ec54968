"""The log of prompts."""

from typing import NamedTuple

from annotator.clock import MINUTE
from semctx.service.store.database import Database

# A prompt waits this long for its answer, unless a planned one replaces it.
OPEN_NS = 30 * MINUTE
# The deliveries that are final. Any other is FAILED, followed by the cause.
SENT = "sent"
NO_DEVICE = "no device"
FAILED = "failed: "

_PROMPTS = "SELECT id, user, time, reason, delivery, outcome, answer FROM prompts"


class LoggedPrompt(NamedTuple):
    """`delivery` is None until a notification has been tried.

    `outcome` is None, "answered", "snoozed" or "withdrawn".
    """

    id: int
    user_id: int
    time_ns: int
    reason: str
    delivery: str | None
    outcome: str | None
    answered_ns: int | None

    def is_open(self, now_ns: int) -> bool:
        return self.outcome is None and now_ns - self.time_ns < OPEN_NS


class PromptCounts(NamedTuple):
    asked: int
    answered: int


def log_prompt(database: Database, user_id: int, time_ns: int, reason: str) -> None:
    sql = "INSERT INTO prompts (user, time, reason) VALUES (?, ?, ?)"
    database.write(sql, user_id, time_ns, reason)


def prompts_of(database: Database, user_id: int) -> list[LoggedPrompt]:
    return database.named(LoggedPrompt, f"{_PROMPTS} WHERE user = ? ORDER BY time", user_id)


def latest_prompt(database: Database, user_id: int) -> LoggedPrompt | None:
    """A withdrawn one does not count."""
    sql = f"{_PROMPTS} WHERE user = ? AND outcome IS NOT 'withdrawn' ORDER BY time DESC LIMIT 1"
    return database.first(LoggedPrompt, sql, user_id)


def latest_notified_prompts(database: Database, user_id: int, most: int) -> list[LoggedPrompt]:
    """Those for which a notification was tried, newest first."""
    sql = f"{_PROMPTS} WHERE user = ? AND delivery IS NOT NULL ORDER BY time DESC LIMIT ?"
    return database.named(LoggedPrompt, sql, user_id, most)


def undelivered_prompts(database: Database, now_ns: int) -> list[LoggedPrompt]:
    """The open prompts of all users whose notification is untried, or has failed."""
    sql = f"{_PROMPTS} WHERE time > ? AND outcome IS NULL AND ifnull(delivery, '') NOT IN (?, ?)"
    return database.named(LoggedPrompt, sql, now_ns - OPEN_NS, SENT, NO_DEVICE)


def count_prompts(database: Database, user_id: int, since_ns: int = 0) -> PromptCounts:
    sql = "SELECT count(*), count(answer) FROM prompts WHERE user = ? AND time >= ?"
    [counts] = database.named(PromptCounts, sql, user_id, since_ns)
    return counts


def set_delivery(database: Database, prompt_id: int, delivery: str) -> None:
    database.write("UPDATE prompts SET delivery = ? WHERE id = ?", delivery, prompt_id)


def set_snoozed(database: Database, prompt_id: int) -> None:
    database.write("UPDATE prompts SET outcome = 'snoozed' WHERE id = ?", prompt_id)


def set_answered(database: Database, user_id: int, answered_ns: int, prompt_id: int | None) -> None:
    """Without a `prompt_id`, the answer is to the prompt that was open at its time, if any."""
    sql = """UPDATE prompts SET outcome = 'answered', answer = ?2 WHERE answer IS NULL AND id = (
        SELECT max(id) FROM prompts
        WHERE user = ?1 AND iif(?3 IS NULL, time BETWEEN ?4 AND ?5, id = ?3))"""
    earliest_ns = answered_ns - OPEN_NS
    latest_ns = answered_ns + MINUTE  # the phone's clock may be a little slow
    database.write(sql, user_id, answered_ns, prompt_id, earliest_ns, latest_ns)


def set_unanswered(database: Database, user_id: int, answered_ns: int) -> None:
    """That answer has been deleted. Another that came while its prompt was open takes its place."""
    other = """(SELECT min(time) FROM answers
        WHERE user = ?1 AND time BETWEEN prompts.time AND prompts.time + ?3
        AND NOT EXISTS (SELECT 1 FROM prompts p WHERE p.user = ?1 AND p.answer = answers.time))"""
    sql = f"""UPDATE prompts SET answer = {other}, outcome = iif({other}, 'answered', NULL)
        WHERE user = ?1 AND answer = ?2"""
    database.write(sql, user_id, answered_ns, OPEN_NS)


def withdraw_open_prompts(database: Database, user_id: int, now_ns: int) -> None:
    sql = "UPDATE prompts SET outcome = 'withdrawn' WHERE user = ? AND outcome IS NULL AND time > ?"
    database.write(sql, user_id, now_ns - OPEN_NS)
