import json

import pandas as pd
import pytest

import semctx
from semctx import InputError
from tests.builders import feature_rows

QUICK = {"population_model": {"learners": []}, "classifier": {"calibrate": False}}


@pytest.fixture(scope="module")
def table():
    """Each day runs from 9:00 to 11:30, and the prompt at 10:00 goes unanswered."""
    rows = feature_rows(["ann"], days=2, bout=30, noise=4).drop(columns=["audio.b", "gps.c"])
    return rows.assign(activity=rows["activity"].mask(rows["time"].dt.strftime("%H%M") == "1000"))


def test_answers_help_and_are_never_scored(table, tmp_path, cli):
    table.to_csv(tmp_path / "table.csv", index=False)
    result = cli(
        "evaluate",
        tmp_path / "table.csv",
        "-o",
        tmp_path / "out",
        "--config",
        "thesis-one-level",
        "--ask-every",
        "60min",
    )
    assert "The model alone" in result.stdout
    assert "2.0 answers a day" in result.stdout
    metrics = json.loads((tmp_path / "out" / "metrics.json").read_text())
    asking = metrics["asking"]
    scored = pd.read_csv(tmp_path / "out" / "predictions.csv")
    assert len(scored) == 2 * 147
    assert not scored["time"].str.contains(":00:00").any()
    assert (
        metrics["accuracy"]
        == asking["with_answers"]["accuracy"]
        > asking["model_alone"]["accuracy"]
    )
    assert [run["answers_a_day"] for run in asking["intervals"]] == [9, 4, 2, 1, 1]
    assert "What answers add" in (tmp_path / "out" / "report.html").read_text()


def test_the_carried_answer_lasts_an_hour(table):
    scored = semctx.evaluate(table, ask_every="1h", online=True, config=QUICK).predictions[:147]
    assert set(scored["carried"][:59]) == {table["activity"][0]}
    assert scored["carried"][59:118].tolist() == scored["model_alone"][59:118].tolist()


def test_prompts_that_cannot_be_simulated_are_refused(table):
    for options, message in (
        ({"ask_every": "60"}, "none is left to score"),
        ({"ask_every": "0min"}, "from 1min to 24h"),
        ({"ask_every": "1h", "split": "shuffled"}, "with the shuffled split"),
    ):
        with pytest.raises(InputError, match=message):
            semctx.evaluate(table, **options)
