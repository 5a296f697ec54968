"""`lift` on the cafés that students chose, with their context of half an hour before.

Then on simulated plays, to count how often it finds a planted effect and how often a false one.
"""

import pandas as pd
from common import data_folder, print_table

import semctx
from semctx.datasets.simulator.listening import simulated_study

ZONE = "America/New_York"
ARMS = ("baseline", "time_of_day", "context", "shuffled")
STUDIES = 40
EFFECTS = ("activity", "own activity", "hour", "none")


def gain_text(gain: dict) -> str:
    ends = " to ".join(f"{end:+.3f}" for end in gain["interval"] or ())
    return f"{gain['gain']:+.3f} ({ends})"


def meals() -> None:
    folder = data_folder(__doc__) / "students"
    events = pd.read_parquet(folder / "meals.parquet")
    fixes = pd.read_parquet(folder / "logs" / "gps.parquet")
    fixes = fixes[fixes["user"].isin(events["user"])]
    context = semctx.backfill(fixes, config="routine", fill_gaps=True, timezone=ZONE)
    rows = []
    for parts in (["activity", "place"], ["place_id"]):
        found = semctx.lift(context, events, by=parts, before="30min")
        rates = [found["hit_rate"][arm] for arm in ARMS]
        gain = gain_text(found["gains_over"]["time_of_day"])
        rows.append([" and ".join(parts), *rates, gain, found["context_helps"]])
    first = f"{found['tested_events']} meals of {found['people']} people"
    print_table((first, *ARMS, "over the time of day", "helps"), rows)


def simulated() -> None:
    rows = []
    for effect in EFFECTS:
        found = [semctx.lift(*simulated_study(effect, seed)) for seed in range(STUDIES)]
        rates = pd.DataFrame(each["hit_rate"] for each in found).mean()
        rows.append([effect, *rates[list(ARMS)], sum(each["context_helps"] for each in found)])
    print_table(("simulated effect", *ARMS, f"helps, of {STUDIES}"), rows)


def main() -> None:
    meals()
    simulated()


if __name__ == "__main__":
    main()
