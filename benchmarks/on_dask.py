"""What Dask costs: `semctx features` on simulated days, alone and with a worker for each core."""

import tempfile
from pathlib import Path

from common import print_table, semctx_features
from distributed import LocalCluster
from simulated_days import write_days

from semctx.parallel.placement import cores

DAYS = 4


def measured(logs: Path, *flags: str) -> tuple[float, bytes]:
    return semctx_features(logs, *flags).seconds, logs.with_suffix(".csv").read_bytes()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        logs = Path(scratch) / "logs"
        write_days(logs, DAYS)
        local_s, local = measured(logs)
        with LocalCluster(
            n_workers=cores(),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster:
            dask_s, on_dask = measured(logs, "--scheduler", cluster.scheduler_address)
    row = [local_s, dask_s, dask_s / local_s, local == on_dask]
    print_table(("local, s", "on Dask, s", "ratio", "the same table"), [row])


if __name__ == "__main__":
    main()
