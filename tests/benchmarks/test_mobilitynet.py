from unittest.mock import Mock

from models.recipes.everyday import tracks
from tests.journeys import copy_phones


def test_each_phone_is_scored_on_all_its_minutes_by_networks_that_never_saw_it(
    run, data, tmp_path, monkeypatch
):
    sizes = {"_SIMULATED_JOURNEYS": 40, "_NETWORKS": 1, "_EPOCHS": 3, "_ROWS_PER_EPOCH": 2000}
    for name, size in (sizes | {"_CALIBRATION_ROWS": 1000}).items():
        monkeypatch.setattr(tracks, name, size)
    copy_phones(data, tmp_path)
    fit = Mock(wraps=tracks.fit_track_model)
    rows = run("mobilitynet", tmp_path, "--only", "days", fit_track_model=fit)

    commonest, phones, offline, online = rows[:4]
    assert {row["minutes"] for row in (commonest, phones, offline, online)} == {"454"}
    assert float(offline["mean recall"]) > float(commonest["mean recall"])
    held_out = [set(call.args[0].table["phone"][~call.args[1]]) for call in fit.call_args_list]
    assert held_out == [{"ios-3-072218"}, {"ios-2-072817"}, {"ios-3-091015"}]
