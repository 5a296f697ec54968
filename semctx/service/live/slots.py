"""The routine model's slots of a user. Each is worked out once, when it has ended."""

import json

import numpy as np
import pandas as pd

from annotator.clock import MINUTE, to_ns
from semctx.config import Config
from semctx.model.routine.slots import MEMORY, SLOT_NS, slots_of
from semctx.service.live.places import people_in
from semctx.service.live.tables import index_table, minutes_table
from semctx.service.store.database import Database
from semctx.service.store.minutes import MINUTES_PER_DAY, last_minute, minutes_in
from semctx.service.store.slots import Slot, forget_slots, save_slots, slots_in, was_home_before
from semctx.service.store.users import User, still_has_data

_SLOT = SLOT_NS // MINUTE
_MEMORY = MEMORY // pd.Timedelta(minutes=1)


def slots_for(database: Database, user: User, config: Config, minutes: range) -> pd.DataFrame:
    """All that these minutes can read."""
    needed = range(_slot_of(minutes.start - _MEMORY), _slot_of(minutes[-1]), _SLOT)
    stored = slots_in(database, user.id, needed)
    missing = sorted(set(needed) - {slot.minute for slot in stored})
    while missing:
        day = range(missing[0], min(missing[0] + MINUTES_PER_DAY, missing[-1] + _SLOT))
        slots = _worked_out(database, user, config, day)
        with database.writing():
            if still_has_data(database, user):
                save_slots(database, user.id, slots)
        missing = [minute for minute in missing if minute >= day.stop]
    values = pd.DataFrame(slots_in(database, user.id, needed), columns=Slot._fields, dtype=float)
    values = values.dropna(subset=["handled", "away"], how="all", ignore_index=True)
    table = index_table(database, user, values.pop("minute").to_numpy(np.int64))
    # A user's first time zone also holds for their past.
    values["utc_offset_s"] = values["utc_offset_s"].fillna(table["utc_offset_s"])
    return table[["user", "time"]].join(values)


def forget_slots_from(database: Database, user: User, minute: int) -> None:
    forget_slots(database, user.id, _slot_of(minute))


def _worked_out(database: Database, user: User, config: Config, minutes: range) -> list[Slot]:
    """Also those of which nothing is known, so that they are not looked at again."""
    slots = {minute: Slot(minute, None, None, None) for minute in minutes[::_SLOT]}
    previous = last_minute(database, user.id, range(minutes.start)) or minutes.start
    if measured := minutes_in(database, user.id, range(previous, minutes.stop)):
        features = {minute: json.loads(row.features) for minute, row in measured.items()}
        had_home = [user.name] if was_home_before(database, user.id, minutes.start) else []
        people = people_in(database, user, config, minutes)
        found = slots_of(minutes_table(database, user, features), people, had_home)
        values = found[list(Slot._fields[1:])].to_numpy(float).tolist()
        for minute, row in zip((to_ns(found["time"]) // MINUTE).tolist(), values, strict=True):
            if minute in slots:
                slots[minute] = Slot(minute, *row)
    return list(slots.values())


def _slot_of(minute: int) -> int:
    return minute - minute % _SLOT
