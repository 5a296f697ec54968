"""What the researcher sees."""

import semctx


def test_the_overview_counts_each_persons_minutes_and_shows_no_positions(study, cli):
    service = study.service
    overview = service.caller(service.accounts.new_study_token("researcher"))("GET", "study")
    ann, _, eve = overview["users"]
    assert overview == semctx.status(service.data)
    counts = dict.fromkeys(("acc", "audio", "gps", "wifi"), 26) | {"labels": 24}
    assert ann["coverage"] == {"2024-05-13": counts}
    reported = {name: minutes["reported"] for name, minutes in ann["activities"].items()}
    assert reported.items() >= {"reading": 11, "dancing": 11, "napping": 2}.items()
    assert sum(minutes["served"] for minutes in ann["activities"].values()) == 26
    assert (eve["last_seen"], eve["problems"]) == (None, ["No readings have arrived yet."])
    assert "latitude" not in str(overview)
    text = cli("status", "--data", service.data).output
    assert "Evenings has 3 participants." in text
    assert "accelerometer ▁  26 minutes" in text
