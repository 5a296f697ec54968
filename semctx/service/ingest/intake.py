"""What users send is stored, and the minutes that it affects are marked for the worker."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from annotator.clock import MINUTE
from annotator.errors import InputError
from annotator.labels.normaliser import normal_label
from annotator.labels.prompts import reach_min
from annotator.settings import ReadSettings
from annotator.spelling import tidy
from semctx.model.answers.cues import REACH_S
from semctx.service.ingest.batches import PushedBatch
from semctx.service.ingest.withdrawal import withdraw
from semctx.service.settings import PromptSettings, UserSettings
from semctx.service.store import labels, pending, prompts, users
from semctx.service.store.clips import StoredClip, save_clip
from semctx.service.store.database import Database
from semctx.service.store.labels import LabelledSpan, StoredAnswer, StoredCorrection
from semctx.service.store.minutes import ALL_MINUTES, last_minute
from semctx.service.store.models import note_labels_changed
from semctx.service.store.readings import Reading, add_readings
from semctx.service.store.silences import note_sparse_minutes
from semctx.service.store.users import User


@contextmanager
def adding(database: Database, user: User) -> Iterator["Intake"]:
    """Everything added in the block is on disk when it ends, or none of it."""
    with database.writing():
        if not users.user_exists(database, user.id):
            raise InputError("This user has been removed.")
        yield Intake(database, user)


class Intake:
    """One user's changes, within the transaction of `adding`."""

    def __init__(self, database: Database, user: User) -> None:
        self.database = database
        self.user = user

    def readings(self, readings: Sequence[Reading]) -> int:
        """Returns how many were new."""
        added = add_readings(self.database, self.user.id, readings)
        if added.new or added.replaced:
            minutes = {reading.time_ns // MINUTE for reading in readings}
            pending.mark_pending(self.database, self.user.id, minutes)
        return added.new

    def push(self, batch: PushedBatch) -> int:
        """Returns how many readings were new."""
        now_ns = time.time_ns()
        if batch.refusals:
            users.note_refusal(self.database, self.user.id, now_ns, batch.refusals[0])
        if batch.readings:
            users.note_push(self.database, self.user.id, now_ns)
            newest_ns = max(reading.time_ns for reading in batch.readings)
            users.note_newest_reading(self.database, self.user.id, min(newest_ns, now_ns))
            labels.extend_recording(self.database, self.user.id, batch.recording, newest_ns)
        if batch.readings and batch.is_sparse:
            minutes = [reading.time_ns // MINUTE for reading in batch.readings]
            note_sparse_minutes(self.database, self.user.id, range(min(minutes), max(minutes) + 1))
        if batch.marks:
            self._marks(batch)
        return self.readings(batch.readings)

    def clip(self, clip: StoredClip) -> None:
        save_clip(self.database, self.user.id, clip)
        pending.mark_pending(self.database, self.user.id, [clip.time_ns // MINUTE])

    def is_new(self, label_id: str | None) -> bool:
        """False if a label with this id has come before, even one that has been undone since."""
        return label_id is None or labels.add_receipt(self.database, self.user.id, label_id)

    def answer(self, answer: StoredAnswer, prompt_id: int | None, logs: ReadSettings) -> None:
        """Without a `prompt_id`, it answers the prompt that was open at its time, if one was."""
        if answer != self._answer_at(answer.time_ns):
            self._take_back_answer(answer.time_ns, logs)
            labels.save_answer(self.database, self.user.id, answer)
            self._mark_around_answer(answer.time_ns, logs)
        prompts.set_answered(self.database, self.user.id, answer.time_ns, prompt_id)

    def undo_answer(self, time_ns: int, logs: ReadSettings) -> bool:
        """Says whether there was such an answer."""
        if not self._take_back_answer(time_ns, logs):
            return False
        prompts.set_unanswered(self.database, self.user.id, time_ns)
        return True

    def spans(self, spans: Sequence[LabelledSpan]) -> None:
        """They must be in order. Those of a diary count as given now, when they became known."""
        if spans:
            now_ns = time.time_ns()
            timed = [span._replace(labelled_ns=min(span.labelled_ns, now_ns)) for span in spans]
            labels.save_spans(self.database, self.user.id, timed)
            self._measure_again(spans[0].start_ns, spans[-1].end_ns)

    def correction(self, minutes: range, activity: str, given_ns: int, logs: ReadSettings) -> None:
        """Text that is no label corrects nothing, as in a file of corrections."""
        if not normal_label(activity, logs.final_aliases):
            return
        activity = tidy(activity)
        before = labels.corrections_in(self.database, self.user.id, minutes)
        if not labels.save_corrections(self.database, self.user.id, minutes, activity, given_ns):
            return
        note_labels_changed(self.database, self.user.id)
        replaced = {minute: old for minute, old in before.items() if old.activity != activity}
        self._withdraw_corrections(replaced, logs)
        # The current context is predicted again, if the correction is recent enough to count.
        current = last_minute(self.database, self.user.id)
        if current and minutes.start <= current <= minutes.stop + REACH_S // 60:
            pending.mark_pending(self.database, self.user.id, [current])

    def undo_corrections(self, minutes: range, logs: ReadSettings) -> int:
        """Returns how many of the minutes had a correction."""
        undone = labels.corrections_in(self.database, self.user.id, minutes)
        labels.delete_corrections(self.database, self.user.id, minutes)
        self._withdraw_corrections(undone, logs)
        return len(undone)

    def settings(self, changes: UserSettings, since_ns: int | None = None) -> None:
        """A new time zone holds from `since_ns`, or else from now."""
        now_ns = time.time_ns()
        old = self.user.settings
        new = old.changed_by(changes)
        users.save_settings(self.database, self.user.id, new)
        if old.platform != new.platform:
            pending.mark_measured_minutes(self.database, self.user.id, ALL_MINUTES)
        backdated = since_ns and "timezone" in changes.model_fields_set
        if old.timezone != new.timezone or backdated:
            users.leave_zone(self.database, self.user, min(since_ns or now_ns, now_ns))
        if any(getattr(old, name) != getattr(new, name) for name in PromptSettings.model_fields):
            prompts.withdraw_open_prompts(self.database, self.user.id, now_ns)

    def _marks(self, batch: PushedBatch) -> None:
        new = labels.add_marks(self.database, self.user.id, batch.recording, batch.marks)
        end_ns = labels.recording_end_ns(self.database, self.user.id, batch.recording)
        if new and end_ns:
            self._measure_again(min(mark.time_ns for mark in batch.marks), end_ns)

    def _answer_at(self, time_ns: int) -> StoredAnswer | None:
        found = labels.answers_between(self.database, self.user.id, time_ns, time_ns + 1)
        return found[0] if found else None

    def _take_back_answer(self, time_ns: int, logs: ReadSettings) -> bool:
        """Says whether there was an answer at this time."""
        answer = self._answer_at(time_ns)
        if answer is None:
            return False
        minutes = self._mark_around_answer(time_ns, logs)
        received_ns = labels.delete_answer(self.database, self.user.id, time_ns)
        # Otherwise an answer dated next year would leave minutes waiting until then.
        future = range(time.time_ns() // MINUTE + 1, minutes.stop + 1)
        pending.unmark_empty(self.database, self.user.id, future)
        texts = [answer.activity, answer.location, answer.companions]
        withdraw(
            self.database, self.user.id, logs, texts=texts, minutes=minutes, received_ns=received_ns
        )
        return True

    def _withdraw_corrections(
        self, gone: Mapping[int, StoredCorrection], logs: ReadSettings
    ) -> None:
        if gone:
            withdraw(
                self.database,
                self.user.id,
                logs,
                texts={correction.activity for correction in gone.values()},
                minutes=range(min(gone), max(gone) + 1),
                received_ns=min(correction.received_ns for correction in gone.values()),
            )

    def _mark_around_answer(self, time_ns: int, logs: ReadSettings) -> range:
        """Mark the minutes that the answer at this time covers, or takes from the next answer."""
        answers = labels.answers_between(self.database, self.user.id, time_ns, most=2)
        first = min(_first_minute_of(answer, logs) for answer in answers)
        minutes = range(first, time_ns // MINUTE + 1)
        pending.mark_pending(self.database, self.user.id, minutes)
        return minutes

    def _measure_again(self, first_ns: int, last_ns: int) -> None:
        minutes = range(first_ns // MINUTE, last_ns // MINUTE + 1)
        pending.mark_measured_minutes(self.database, self.user.id, minutes)


def _first_minute_of(answer: StoredAnswer, logs: ReadSettings) -> int:
    """The earliest minute that the answer, or handling the phone for it, can touch."""
    reach = reach_min(answer.duration, logs)
    if math.isnan(reach):  # a duration that only an earlier config knew
        reach = 0
    return answer.time_ns // MINUTE - math.floor(max(reach, answer.answering_s / 60)) - 1
