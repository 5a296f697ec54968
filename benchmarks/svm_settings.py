"""The default preset's SVM against its alternatives, on every second person of ExtraSensory.

The other people play no part in choosing settings.
"""

from common import held_out, parser, print_table

import semctx
from semctx.config import load_config
from semctx.evaluation.cross_validation import bare
from semctx.evaluation.metrics import headline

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
    table = semctx.extract_features(parser(__doc__).parse_args().data / "extrasensory")
    table = table[table["user"].isin(sorted(table["user"].unique())[::2])]

    def scores(changes: dict[str, object]) -> list[object]:
        config = bare(load_config({"classifier": changes}))
        shuffled, days = (
            headline(held_out(table, config, split)) for split in ("shuffled", "days")
        )
        name = ", ".join(f"{key} = {value}" for key, value in changes.items()) or "none"
        return [name, shuffled.macro_f, days.macro_f, days.accuracy]

    print_table(("change", "shuffled: F", "days: F", "days: accuracy"), map(scores, ALTERNATIVES))


if __name__ == "__main__":
    main()
