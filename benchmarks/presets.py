"""The thesis's presets on ExtraSensory, with minutes shuffled and with whole days held out."""

from common import data_folder, print_table

import semctx
from semctx.config import load_config
from semctx.evaluation.metrics import errors_between_groups

PRESETS = ("thesis-one-level", "thesis", "thesis-fourth-group", "thesis-merged")


def main() -> None:
    table = semctx.extract_features(data_folder(__doc__) / "extrasensory")
    taxonomy = load_config().classifier.taxonomy

    def scores(preset: str) -> list[object]:
        shuffled = semctx.evaluate(table, config=preset, split="shuffled")
        days = semctx.evaluate(table, config=preset).metrics
        errors = errors_between_groups(shuffled.predictions, taxonomy)["false_negatives"].sum()
        return [
            preset,
            shuffled.metrics["macro_f"],
            f"{errors:,}",
            days["macro_f"],
            days["accuracy"],
        ]

    header = (
        "preset",
        "shuffled: F",
        "shuffled: errors between groups",
        "days: F",
        "days: accuracy",
    )
    print_table(header, map(scores, PRESETS))


if __name__ == "__main__":
    main()
