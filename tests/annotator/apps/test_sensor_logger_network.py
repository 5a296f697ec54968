import json

import pandas as pd
import pytest

from annotator import align
from annotator.apps.sensor_logger import sensors
from tests.builders import assert_conserved, dropped, ns, write
from tests.in_pieces import read_logs

START = ns("2024-05-07T10:00:00Z")
BSSIDS = ["AA:b:cc:0:0:1", "", "02:00:00:00:00:00", "aa:0b:cc:00:00:02"]
JOINED = ["aa:0b:cc:00:00:01", "aa:0b:cc:00:00:02"]
ROWS = pd.DataFrame(
    {"time": START + second * 10**9, "seconds_elapsed": second, "bssid": bssid, "strength": 80}
    for second, bssid in enumerate(BSSIDS)
)


@pytest.mark.parametrize("as_json", [False, True])
def test_the_joined_network_is_wifi_without_a_strength(tmp_path, as_json):
    if as_json:
        entries = ROWS.astype(str).assign(sensor="Network").to_dict("records")
        write(tmp_path / "export.json", json.dumps(entries))
    else:
        ROWS.to_csv(tmp_path / "Network.csv", index=False)
    [recording] = read_logs(tmp_path)
    assert recording.stream("wifi")["network"].tolist() == JOINED
    assert recording.stream("wifi")["dbm"].isna().all()
    assert dropped(recording, "wifi") == {"no WiFi network was joined": 2}
    assert "wifi" not in [entry.stream for entry in recording.audit.with_outcome("warning")]
    assert_conserved(align(recording))


def test_scans_are_preferred(tmp_path):
    ROWS.to_csv(tmp_path / "Network.csv", index=False)
    write(tmp_path / "WiFi.csv", "time,seconds_elapsed,bssid,level", f"{START},0,ap,-50")
    [recording] = read_logs(tmp_path)
    assert recording.stream("wifi")["network"].tolist() == ["ap"]


def test_readings_from_elsewhere_follow_the_same_rules():
    readings = pd.DataFrame({"time_ns": ROWS["time"], "network": BSSIDS})
    assert sensors.as_stream(sensors.NETWORK, readings, "ios")["network"].tolist() == JOINED
