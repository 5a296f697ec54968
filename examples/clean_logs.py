"""Clean annotated logs, and see what was lost: python examples/clean_logs.py LOGS TIMEZONE"""

import sys

import semctx


def main(logs: str, timezone: str) -> None:
    cleaning = semctx.clean(logs, "cleaned", timezone=timezone)

    print("Labelled minutes:")
    print(cleaning.minutes.groupby(["user", "activity"]).size().to_string())
    print("Dropped readings:")
    dropped = cleaning.audit.query("outcome == 'dropped'")
    print(dropped.groupby(["user", "stream", "reason"])["count"].sum().to_string())
    for suspect in cleaning.suspects.itertuples():
        print(f"Check {suspect.activity} at {suspect.time}: {suspect.reason}.")
    print(f"{cleaning} is in the folder cleaned.")


if __name__ == "__main__":
    main(*sys.argv[1:])
