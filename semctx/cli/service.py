"""The commands that run the service and manage its users."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import semctx
from annotator.errors import InputError, counted
from semctx.cli import options as opt
from semctx.cli.console import reporting, say
from semctx.cli.study_status import say_status
from semctx.support.extras import optional
from semctx.tables.outputs import check_target, whole_file

app = typer.Typer()
users = typer.Typer(no_args_is_help=True, help="Manage the service's users and tokens.")
app.add_typer(users, name="user", rich_help_panel=opt.LIVE)
tokens = typer.Typer(no_args_is_help=True, help="Manage researchers' and recommenders' tokens.")
app.add_typer(tokens, name="token", rich_help_panel=opt.LIVE)

_Data = Annotated[Path, Option(metavar="DIR", help="The folder of the service's data.")]
_Name = Annotated[str, Argument(metavar="NAME", help="The user's name.")]


def _existing(data: Path) -> "semctx.Accounts":
    """A mistyped folder is an error here, and does not become a new study."""
    # This loads numpy, which `semctx --help` must not wait for.
    from semctx.service.store.database import database_file

    return semctx.Accounts(database_file(data).parent)


@app.command(rich_help_panel=opt.LIVE)
def serve(
    data: _Data,
    port: Annotated[int, Option(metavar="N", help="The port to listen on.")] = 8000,
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    keep_days: Annotated[
        float | None,
        Option(
            metavar="N", help="Delete raw readings after this many days. By default, they are kept."
        ),
    ] = None,
    sounds: opt.Sounds = False,
    config: opt.Config = "live",
) -> None:
    """Take readings from phones, and serve their context."""
    with reporting():
        semctx.serve(data, port=port, host=host, keep_days=keep_days, sounds=sounds, config=config)


@app.command(rich_help_panel=opt.LIVE)
def status(data: _Data) -> None:
    """Show who is sending readings and answering prompts."""
    with reporting():
        say_status(semctx.status(data))


@app.command(rich_help_panel=opt.LIVE)
def export(
    data: _Data,
    output: Annotated[
        Path, Option("--output", "-o", metavar="OUT", help="A new folder, or a .zip.")
    ],
    readings: Annotated[
        bool, Option(help="Include the raw readings, which take most of the time and space.")
    ] = True,
) -> None:
    """Write the whole study. Every command takes the result as its logs."""
    with reporting():
        minutes = semctx.export(data, output, readings=readings)
    total = counted(sum(minutes.values()), "minute")
    say(f"Wrote {total} of {counted(len(minutes), 'user')} to {output}.")


@app.command(rich_help_panel=opt.LIVE)
def backup(data: _Data, output: opt.OutFolder) -> None:
    """Copy the service's data into a new folder. The server can keep running."""
    with reporting():
        semctx.backup(data, output)
    say(f"Wrote a checked backup to {output}.")


@app.command(rich_help_panel=opt.LIVE)
def restore(
    source: Annotated[Path, Argument(metavar="BACKUP", help="A folder from semctx backup.")],
    data: _Data,
) -> None:
    """Make a new data folder from a backup."""
    with reporting():
        semctx.restore(source, data)
    say(f"Restored {source} to {data}. You can now start the server on it.")


@users.command()
def invite(
    name: _Name,
    data: _Data,
    expires: Annotated[str, Option(metavar="LENGTH", help="How long the link works.")] = "7d",
    qr: Annotated[
        Path | None, Option(metavar="FILE", help="Write the QR code to a .png or .svg file.")
    ] = None,
) -> None:
    """Print a link and a QR code by which a person can join once."""
    with reporting():
        segno = optional("segno", "serve", "A QR code")
        if qr:
            if qr.suffix.lower() not in (".png", ".svg"):
                raise InputError(f"{qr} must end in .png or .svg.")
            check_target(qr)
        if not data.is_dir():
            raise InputError(
                f"{data} does not exist. Make it, and put the study's study.toml in it."
            )
        link = semctx.Accounts(data).invite(name, expires=expires)
        if qr:
            with whole_file(qr) as draft:
                segno.make(link).save(str(draft), scale=8)
        elif sys.stdout.isatty():
            segno.make(link).terminal(compact=True)
    say(f"{name} can join once, within {expires}, by this link: {link}")


@users.command()
def add(
    name: _Name,
    data: _Data,
    platform: Annotated[str, Option(metavar="android|ios", help="The kind of phone.")] = "android",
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
        str,
        Option(
            metavar="full|push|context",
            help="What the token allows: everything, only sending readings, or only reading "
            "context, as a recommender does.",
        ),
    ] = "full",
) -> None:
    """Print another token for a user."""
    with reporting():
        say(f"This token is shown only now: {_existing(data).new_token(name, scope)}")


@users.command()
def revoke(
    name: _Name,
    data: _Data,
    token_id: Annotated[
        int | None, Option("--id", metavar="N", help="Revoke only the token with this id.")
    ] = None,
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


@users.command("model")
def give_model(
    name: _Name,
    data: _Data,
    model: Annotated[
        str | None, Argument(metavar="MODEL", help="A file from semctx train.")
    ] = None,
    remove: Annotated[
        bool, Option("--remove", help="Let the service train the user's model again.")
    ] = False,
) -> None:
    """Serve a user with a model that you trained."""
    with reporting():
        if remove == (model is not None):
            raise InputError("Give either a model or --remove.")
        _existing(data).give_model(name, model)
    if remove:
        say(f"The service now trains the model of {name}.")
    else:
        say(f"{model} serves {name} from the next minute on.")


@users.command("list")
def list_users(data: _Data) -> None:
    """List the users, with the id and scope of each token."""
    with reporting():
        accounts = _existing(data)
        for name in accounts.names():
            own = (f"{held['id']} ({held['scope']})" for held in accounts.tokens(name))
            say(f"{name}: {', '.join(own) or 'no tokens'}")


@tokens.command("add")
def add_study_token(
    scope: Annotated[str, Argument(metavar="researcher|recommender", help="Who the token is for.")],
    data: _Data,
    user: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A user whose context a recommender may read. Give it once for each user.",
        ),
    ] = None,
) -> None:
    """Print a token for the researcher's page, or for a recommender of several users."""
    with reporting():
        say(f"This token is shown only now: {_existing(data).new_study_token(scope, user or ())}")


@tokens.command("list")
def list_study_tokens(data: _Data) -> None:
    """List researchers' and recommenders' tokens, with their ids."""
    with reporting():
        for held in _existing(data).study_tokens():
            say(f"{held['id']} ({held['scope']}) {', '.join(held['users'])}".strip())


@tokens.command("revoke")
def revoke_study_token(
    token_id: Annotated[int, Argument(metavar="ID", help="An id from semctx token list.")],
    data: _Data,
) -> None:
    """Revoke a researcher's or a recommender's token."""
    with reporting():
        _existing(data).revoke_study_token(token_id)
    say(f"Revoked token {token_id}.")
