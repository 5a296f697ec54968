"""The tutorial's steps on choices of three or more activities of sensor_logger/labelled.

Each model is scored on its own training minutes. Where it has walking or running, it is trained
again without each of those recordings, and must mostly name that recording's activity.
"""

from functools import partial
from itertools import combinations

import pandas as pd
from common import parser, print_table

import semctx
from semctx.parallel import each

READING = {"user": "me", "timezone": "Europe/Amsterdam", "config": "everyday"}
train = partial(semctx.train, config=READING["config"])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--every", type=int, default=1, help="take only every nth choice")
    given = arguments.parse_args()
    folder = given.data / "sensor_logger" / "labelled"
    table = semctx.extract_features(folder, labels="folder", **READING)
    whole = semctx.extract_features(folder, **READING).assign(activity=table["activity"])
    left_out = {
        path: semctx.extract_features(path, **READING)
        for activity in ("walking", "running")
        for path in sorted((folder / activity).iterdir())
    }

    def scores(chosen: tuple[str, ...]) -> dict[str, object]:
        rows = table[table["activity"].isin(chosen)]
        test = whole[whole["activity"].isin(chosen)]
        predicted = semctx.predict(train(rows), test)["activity"].to_numpy()
        named = []
        for path, recording in left_out.items():
            if path.parent.name in chosen:
                model = train(rows[~rows["time"].isin(recording["time"])])
                said = semctx.predict(model, recording)["activity"]
                named.append(said.mode().tolist() == [path.parent.name])
        own = (predicted == test["activity"]).mean()
        return {"chosen": chosen, "own": own, "left out": len(named), "named": sum(named)}

    names = sorted(table["activity"].dropna().unique())
    choices = [c for size in range(len(names), 2, -1) for c in combinations(names, size)]
    runs = pd.DataFrame(each(scores, choices[:: given.every], ""))
    header = ("choices", "own minutes: mean", "worst", "recordings left out", "named")
    totals = [len(runs), runs["own"].mean(), runs["own"].min(), *runs[["left out", "named"]].sum()]
    print_table(header, [totals])
    for run in runs[(runs["own"] < 0.9) | (runs["named"] < runs["left out"])].to_dict("records"):
        print(run)


if __name__ == "__main__":
    main()
