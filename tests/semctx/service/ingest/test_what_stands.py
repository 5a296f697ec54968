"""Whatever a person says, takes back and sends again, only what was left standing counts."""

import random

import pandas as pd
import pytest

from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import at, batch, exported, history

ZONES = ["Europe/Paris", "America/Chicago", "Asia/Kathmandu", "Pacific/Auckland"]
FIRST_MINUTES = 8
STEPS = 24


class Person:
    """Acts at random, and keeps their own account of what stands. Each label has its own name."""

    def __init__(self, call, seed):
        self.call = call
        self.random = random.Random(seed)
        self.minute = FIRST_MINUTES
        self.now = None
        self.zone = ZONES[0]
        self.sent = []
        self.moves = []
        self.answers = {}
        self.corrected = {}

    def act(self, step):
        name = f"label {step} of mine"
        acts = [self.answer, self.correct, self.undo_answer, self.uncorrect, self.resend, self.move]
        [act] = self.random.choices(acts, weights=[4, 4, 2, 2, 3, 1.5])
        act(name)

    def local(self, time):
        return pd.Timestamp(time).tz_convert(self.zone).isoformat()

    def stretch(self):
        """It may run into the future."""
        start = self.random.randrange(self.minute)
        minutes = range(start, start + self.random.randint(1, 8))
        return minutes, {"start": self.local(at(start)), "end": self.local(at(minutes.stop))}

    def send(self, path, body):
        self.sent.append((path, body))
        self.call("POST", path, json=body)

    def answer(self, name):
        duration = self.random.choice(["0 - 3", "4 - 7", "more than 7"])
        body = {"activity": name, "location": f"place of {name}", "duration": duration}
        self.answers[self.now] = body | {"time": self.now}
        self.send("answers", body | {"time": self.local(self.now), "id": name})

    def correct(self, name):
        minutes, body = self.stretch()
        self.corrected |= {minute: (name, self.now) for minute in minutes if minute <= self.minute}
        self.send("corrections", body | {"activity": name, "time": self.now, "id": name})

    def undo_answer(self, _):
        if listed := self.call("GET", "answers"):
            time = self.random.choice(listed)["time"]
            del self.answers[pd.Timestamp(time).tz_convert("UTC").isoformat()]
            self.call("DELETE", "answers", params={"time": time})

    def uncorrect(self, _):
        minutes, query = self.stretch()
        undone = [self.corrected.pop(minute) for minute in minutes if minute in self.corrected]
        assert self.call("DELETE", "corrections", params=query) == {"minutes": len(undone)}

    def resend(self, _):
        if self.sent:
            self.send(*self.random.choice(self.sent))

    def move(self, _):
        self.zone = self.random.choice(ZONES)
        self.moves.append((self.now, self.zone))
        self.call("PUT", "settings", json={"timezone": self.zone})

    def withdrawn(self):
        standing = {body["activity"] for body in self.answers.values()}
        standing |= {name for name, _ in self.corrected.values()}
        return {body["activity"] for _, body in self.sent} - standing


def push(call, minutes):
    for minute in minutes:
        call("POST", "push", json=batch(minute, minute // 4 % 2 * 3))


def do_only_what_stands(call, person, set_time):
    for time, zone in person.moves:
        set_time(time)
        call("PUT", "settings", json={"timezone": zone})
    set_time(person.now)
    push(call, range(person.minute))
    for body in person.answers.values():
        call("POST", "answers", json=body)
    for minute, (name, time) in person.corrected.items():
        stretch = {"start": at(minute), "end": at(minute + 1)}
        call("POST", "corrections", json=stretch | {"activity": name, "time": time})


def label_files(call, folder):
    folder.mkdir()
    derived = exported(call, folder)[1]
    files = [*derived.parent.glob("answers.csv"), *derived.parent.glob("corrections.csv")]
    tables = {file.name: pd.read_csv(file) for file in files}
    return tables | {"labelled.csv": pd.read_csv(derived / "labelled.csv")}


@pytest.mark.parametrize("seed", [0, 4, 6])
def test_random_acts_leave_what_doing_only_the_standing_ones_leaves(tmp_path, set_time, seed):
    service = Service(tmp_path / "data", config={"personalisation": {"min_rows": 4}})
    ann = service.user("ann", timezone=ZONES[0])
    person = Person(ann, seed)
    push(ann, range(FIRST_MINUTES))
    for step in range(STEPS):
        if person.random.random() < 0.4:
            push(ann, [person.minute])
            person.minute += 1
        person.now = at(person.minute, 5 + 2 * step)
        set_time(person.now)
        person.act(step)
        # The worker is sometimes behind, and trains only now and then.
        while person.random.random() < 0.6 and service.worker.measure():
            pass
        if step % 6 == 5:
            service.settle()
    person.now = at(person.minute + 2)
    set_time(person.now)
    while service.worker.measure():
        pass
    assert person.withdrawn()
    served = " ".join(service.worker.database.column("SELECT context FROM contexts"))
    assert not [name for name in person.withdrawn() if name in served]

    plain = Service(tmp_path / "plain", config={"personalisation": {"min_rows": 4}})
    twin = plain.user("ann", timezone=ZONES[0])
    do_only_what_stands(twin, person, set_time)
    for each in (service, plain):
        each.settle()
    for path in ("answers", "corrections"):
        assert ann("GET", path) == twin("GET", path)
    shown = ["time", "end", "label"]
    pd.testing.assert_frame_equal(history(ann)[shown], history(twin)[shown])
    files = label_files(ann, tmp_path / "a")
    expected = label_files(twin, tmp_path / "b")
    assert files.keys() == expected.keys()
    for name, table in files.items():
        pd.testing.assert_frame_equal(table, expected[name])

    # Their models agree too, on a minute that comes afterwards.
    for each, call in ((service, ann), (plain, twin)):
        push(call, [person.minute])
        each.settle()
    probabilities = [call("GET", "context")["probabilities"] for call in (ann, twin)]
    assert probabilities[0] == pytest.approx(probabilities[1])
