"""The call behind semctx serve."""

import logging
import multiprocessing
import socket
import threading
import warnings
from ipaddress import ip_address
from pathlib import Path

from annotator.errors import DataWarning, InputError
from semctx.api.calls import public_call
from semctx.config import Config, ConfigLike, load_config
from semctx.extraction.sound_network import network_file
from semctx.model.sounds import hearing_events
from semctx.service.settings import Study
from semctx.service.store.database import Database
from semctx.support.extras import optional
from semctx.tables.outputs import PathLike


@public_call
def serve(
    data: PathLike,
    *,
    port: int = 8000,
    host: str = "127.0.0.1",
    keep_days: float | None = None,
    sounds: bool = False,
    config: ConfigLike = "live",
) -> None:
    """Run the live service until it is stopped.

    It starts a second process, so a script must call it under `if __name__ == "__main__":`.

    Parameters
    ----------
    data : path
        The service's folder.
    port, host : int, str
        Where to listen. The default host can be reached only from this computer.
    keep_days : float, optional
        Raw readings are deleted after this many days. By default they are kept.
    sounds : bool
        Whether to measure the sound events of clips, and to serve each minute's `sound`.
    config : str, path or dict
        A config that extends the preset "live".

    Returns
    -------
    None
        It returns when the server is stopped.

    Examples
    --------
    >>> def main():
    ...     semctx.serve("live", port=8000, keep_days=14)

    The settings are checked before anything starts:

    >>> semctx.serve("live", keep_days=0.5)
    Traceback (most recent call last):
    annotator.errors.InputError: Readings can be kept from 1 to 36,500 days, not 0.5.
    """
    for package in ("fastapi", "pywebpush"):
        optional(package, "serve", "The service")
    uvicorn = optional("uvicorn", "serve", "The service")
    from semctx.service.app import create_app

    if keep_days is not None and not 1 <= keep_days <= 36_500:
        raise InputError(f"Readings can be kept from 1 to 36,500 days, not {keep_days:g}.")
    settings = load_config(config)
    if sounds:
        settings = hearing_events(settings)
    if settings.features.sound_events:
        network_file()  # a fault must stop the start, and not each clip
    stopped = threading.Event()
    with (
        _listening(host, port) as listener,
        Database(data).as_only_server(),
        warnings.catch_warnings(),
    ):
        # They are about users' data, and belong in replies and not in the log.
        warnings.simplefilter("ignore", DataWarning)
        app = create_app(data, settings)
        # An access log would hold the tokens of push URLs.
        options = uvicorn.Config(app, access_log=False, ws="none", timeout_keep_alive=30)
        keeper = threading.Thread(
            target=_keep_working, args=(stopped, Path(data), settings, app.state.study, keep_days)
        )
        keeper.start()
        try:
            address, bound_port, *_ = listener.getsockname()
            logging.getLogger("uvicorn.error").info("Open http://%s:%d", address, bound_port)
            uvicorn.Server(options).run([listener])
        finally:
            stopped.set()
            keeper.join()


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}.") from None
    # Connections inherit this. Without it, each reply would wait for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    address, *_ = listener.getsockname()
    if not ip_address(address).is_loopback:
        remark = "Other computers can reach this, unencrypted. See docs/service.md for safer ways."
        warnings.warn(remark, DataWarning, stacklevel=3)
    return listener


def _keep_working(
    stopped: threading.Event, data: Path, config: Config, study: Study, keep_days: float | None
) -> None:
    """Start the worker, and start it again if it dies."""
    from semctx.service.worker import work

    while not stopped.is_set():
        worker = multiprocessing.get_context("spawn").Process(
            target=work, args=(data, config, study, keep_days)
        )
        worker.start()
        while not stopped.wait(2) and worker.is_alive():
            pass
        worker.kill()
        worker.join()
