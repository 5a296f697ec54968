"""The default preset's SVM against its alternatives, on every second person of ExtraSensory.

The other people play no part in choosing settings.
"""

from common import data_folder, print_table

import semctx
from semctx.config import load_config
from semctx.evaluation.cross_validation import bare

ALTERNATIVES = (
    {},
    {"C": 0.3},
    {"C": 3},
    {"C": 10},
    {"gamma": 0.5},
    {"gamma": 2},
    {"kernel": "rbf"},
    {"kernel": "linear", "C": 0.1},
    {"balanced": False},
    {"selection": "gain"},
    {"selection": "cfs"},
)


def main() -> None:
    table = semctx.extract_features(data_folder(__doc__) / "extrasensory")
    table = table[table["user"].isin(sorted(table["user"].unique())[::2])]

    def scores(changes: dict[str, object]) -> list[object]:
        config = bare(load_config({"classifier": changes}))
        shuffled = semctx.evaluate(table, config=config, split="shuffled").metrics
        days = semctx.evaluate(table, config=config).metrics
        name = ", ".join(f"{key} = {value}" for key, value in changes.items()) or "none"
        return [name, shuffled["macro_f"], days["macro_f"], days["accuracy"]]

    print_table(("change", "shuffled: F", "days: F", "days: accuracy"), map(scores, ALTERNATIVES))


if __name__ == "__main__":
    main()
