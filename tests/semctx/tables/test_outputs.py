"""No command writes over what it read, or reads what semctx wrote as a log."""

import warnings

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.tables.outputs import whole_folder
from tests.builders import plain_acc, write

QUICK = ["[population_model]", "learners = []", "[classifier]", "calibrate = false"]


@pytest.fixture
def logs(tmp_path, monkeypatch):
    """Twelve minutes, of which a diary labels eight."""
    monkeypatch.chdir(tmp_path)
    shake = np.sin(np.arange(1440)) * (np.arange(1440) // 240 % 2)
    plain_acc(tmp_path / "logs" / "acc.csv", seconds=720, rate=2, z=9.8 + shake)
    rows = [
        f"2023-06-02T12:0{2 * n}+02:00,2023-06-02T12:0{2 * n + 2}+02:00,{activity}"
        for n, activity in enumerate(["eating", "walking"] * 2)
    ]
    write(tmp_path / "logs" / "minutes.csv", "start,end,activity", *rows)
    write(tmp_path / "quick.toml", *QUICK, "[personalisation]", 'traits = "people.csv"')
    write(tmp_path / "people.csv", "user,kg", "logs,60")
    return tmp_path / "logs"


@pytest.mark.parametrize(
    "command",
    [
        "predict starter logs -o logs/acc.csv",
        "predict starter logs -o link.csv",
        "predict starter logs --config quick.toml -o people.csv",
        "features logs -o logs/../logs/minutes.csv",
        "train logs -o logs/acc.csv",
        "train logs --config quick.toml -o quick.toml",
        "personalise starter logs -o logs/acc.csv",
        "calibrate logs -o logs/acc.csv",
        "clean logs -o logs",
        "clean logs/acc.csv --labels logs/minutes.csv -o logs",
    ],
)
def test_an_input_is_never_overwritten(logs, cli, command):
    (logs.parent / "link.csv").symlink_to(logs / "acc.csv")

    def contents():
        return {path: path.read_bytes() for path in logs.parent.rglob("*") if path.is_file()}

    before = contents()
    result = cli(*command.split())
    assert (result.exit_code, contents()) == (1, before)
    assert "is an input" in result.output


def test_outputs_among_the_logs_are_passed_over_and_can_be_written_again(logs, cli):
    before = semctx.clean(logs).minutes
    write(logs.parent / "events.csv", "user,time,lat,lon", "logs,2023-06-02T12:11:30+02:00,50,8")
    commands = [
        "clean logs -o logs/cleaned",
        "features logs -o logs/table.csv",
        "features logs -o logs/table.arff",
        "train logs -o logs/model.zip --config quick.toml",
        "predict logs/model.zip logs -o logs/context.parquet --probabilities",
        "episodes logs/context.parquet -o logs/diary.csv",
        "vectors logs/model.zip logs/context.parquet -o logs/vectors.csv.gz",
        "enrich logs/context.parquet events.csv -o logs/gps.csv",
        "evaluate logs -o logs/scores --config quick.toml",
        "sweep logs -o logs/swept --windows 20s --learners knn",
    ]
    for command in commands + commands[:6]:
        result = cli(*command.split())
        assert result.exit_code == 0, result.output
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pd.testing.assert_frame_equal(semctx.clean(logs).minutes, before)
    assert before["activity"].count() == 8
    with pytest.raises(semctx.InputError, match=r"only what semctx wrote \(events with context"):
        semctx.clean(logs / "gps.csv")
    with pytest.warns(semctx.DataWarning, match="a model's guesses"):
        semctx.clean(logs, labels=logs / "diary.csv")


def test_a_diary_with_a_confidence_of_its_own_is_still_a_diary(logs):
    diary = pd.read_csv(logs / "minutes.csv").assign(user="logs", confidence=3)
    diary.to_csv(logs / "minutes.csv", index=False)
    assert semctx.clean(logs).minutes["activity"].count() == 8


def test_a_folder_with_only_a_table_is_that_table(logs, tmp_path):
    table = semctx.extract_features(logs, tmp_path / "out" / "table.csv")
    assert len(semctx.extract_features(tmp_path / "out")) == len(table)
    with pytest.raises(semctx.InputError, match="is an input"):
        semctx.predict("starter", tmp_path / "out", tmp_path / "out" / "table.csv")


def test_an_interruption_leaves_earlier_output_as_it_was(tmp_path):
    write(tmp_path / "out" / "minutes.csv", "old")
    with pytest.raises(KeyboardInterrupt), whole_folder(tmp_path / "out") as folder:
        write(folder / "minutes.csv", "new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["old\n"]
