"""The commands that run the service and manage its users."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import semctx
from annotator.errors import InputError, counted
from semctx.cli import options as opt
from semctx.cli.console import reporting, say

app = typer.Typer()
users = typer.Typer(no_args_is_help=True, help="Manage the service's users and tokens.")
app.add_typer(users, name="user", rich_help_panel="Live")

_Data = Annotated[Path, Option(metavar="DIR", help="The folder of the service's data.")]
_Name = Annotated[str, Argument(metavar="NAME")]


def _existing(data: Path) -> "semctx.Accounts":
    from semctx.service.database import FILE_NAME

    if not (data / FILE_NAME).is_file():
        raise InputError(f"{data} holds no data of the service. Check --data, or add a user first.")
    return semctx.Accounts(data)


@app.command(rich_help_panel="Live")
def serve(
    data: _Data,
    port: Annotated[int, Option(metavar="N")] = 8000,
    host: Annotated[str, Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    keep_days: Annotated[
        float | None, Option(metavar="N", help="Delete raw readings after this. By default, never.")
    ] = None,
    config: opt.Config = "live",
) -> None:
    """Take readings from phones, and serve their context."""
    with reporting():
        semctx.serve(data, port=port, host=host, keep_days=keep_days, config=config)


@users.command()
def add(
    name: _Name,
    data: _Data,
    platform: Annotated[str, Option(metavar="android|ios")] = "android",
    timezone: opt.Timezone = None,
) -> None:
    """Add a user, and print their token."""
    with reporting():
        token = semctx.Accounts(data).add(name, platform=platform, timezone=timezone)
    say(f"Added {name}. Their token is shown only now: {token}")


@users.command()
def token(
    name: _Name,
    data: _Data,
    scope: Annotated[
        str, Option(metavar="full|push|context", help="context is for a recommender.")
    ] = "full",
) -> None:
    """Print another token for a user."""
    with reporting():
        say(f"This token is shown only now: {_existing(data).new_token(name, scope)}")


@users.command()
def revoke(
    name: _Name,
    data: _Data,
    token_id: Annotated[int | None, Option("--id", metavar="N", help="Only this one.")] = None,
) -> None:
    """Revoke a user's tokens."""
    with reporting():
        say(f"Revoked {counted(_existing(data).revoke(name, token_id), 'token')}.")


@users.command()
def remove(name: _Name, data: _Data) -> None:
    """Delete a user and all their data."""
    with reporting():
        _existing(data).remove(name)
    say(f"Removed {name}.")


@users.command("list")
def list_users(data: _Data) -> None:
    """List the users, with the id and scope of each token."""
    with reporting():
        accounts = _existing(data)
        for name in accounts.names():
            tokens = (f"{token['id']} ({token['scope']})" for token in accounts.tokens(name))
            say(f"{name}: {', '.join(tokens) or 'no tokens'}")
