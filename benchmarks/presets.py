"""The thesis's presets on ExtraSensory, with minutes shuffled and with whole days held out."""

from common import held_out, parser, print_table

import semctx
from semctx.config import load_config
from semctx.evaluation.metrics import errors_between_groups, headline

PRESETS = ("thesis-one-level", "thesis", "thesis-fourth-group", "thesis-merged")


def main() -> None:
    table = semctx.extract_features(parser(__doc__).parse_args().data / "extrasensory")
    taxonomy = load_config().classifier.taxonomy

    def scores(preset: str) -> list[object]:
        shuffled, days = (held_out(table, preset, split) for split in ("shuffled", "days"))
        crossings = errors_between_groups(shuffled, taxonomy)["false_negatives"].sum()
        on_days = headline(days)
        return [
            preset,
            headline(shuffled).macro_f,
            f"{crossings:,}",
            on_days.macro_f,
            on_days.accuracy,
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
