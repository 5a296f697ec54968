"""The places of databases of earlier releases."""

import pytest

from semctx.service.live.sightings import note_sightings
from semctx.service.store.database import Database
from semctx.service.store.minutes import ALL_MINUTES, minutes_in
from semctx.service.store.places import sightings_in
from semctx.service.store.users import all_users
from tests.semctx.service.released import version_1, version_2


@pytest.mark.parametrize("released", [version_1, version_2])
def test_an_upgrade_finds_the_sightings_that_measuring_would(released, tmp_path):
    database = Database(released(tmp_path / "data"))
    user = all_users(database)[0]
    upgraded = sightings_in(database, user.id, ALL_MINUTES)
    database.write("DELETE FROM sightings")
    note_sightings(database, user, list(minutes_in(database, user.id, ALL_MINUTES).values()), {})
    measured = sightings_in(database, user.id, ALL_MINUTES)
    assert len(measured) > 10
    assert [tuple(row) for row in upgraded] == [pytest.approx(tuple(row)) for row in measured]
