"""mcp."""

import gc
import os
import signal
from argparse import ArgumentParser, Namespace
from contextlib import closing

from ....events.errors import DayfoldError
from ....projections.ledger.document import Json
from ....projections.render.data import to_json
from ...clients.known import SERVER, add_command, clients, lost_variables, server_entry
from ...config.launch import portable
from ...queries.typed_text import keyboard_map
from ...system.autostart import command_line
from ...system.folders import data_folder
from ..options import options_of, tell
from .activity import add_text_options

DEFAULT_PORT = 8763


def add_mcp(parser: ArgumentParser) -> None:
    add_text_options(parser)
    parser.add_argument(
        "--allow",
        action="append",
        default=[],
        choices=["projects", "replay"],
        help="let agents assign time to projects, or run the routines that you approved",
    )
    parser.add_argument("--http", action="store_true", help="serve streamable HTTP on loopback, behind a bearer token")
    parser.add_argument("--port", type=int, default=DEFAULT_PORT, help=f"for --http (default {DEFAULT_PORT})")
    parser.add_argument(
        "--print-config",
        nargs="?",
        const="any",
        choices=["any", *clients()],
        metavar="CLIENT",
        help=f"print what an MCP client needs, and exit; in the form of {', '.join(clients())}",
    )


def _config_text(args: Namespace) -> str:
    client = clients().get(args.print_config)
    if args.http:
        from ...mcp.http import bearer_token

        if client and client.key != "servers" and args.print_config != "cursor":
            raise DayfoldError(f"{client.title} is connected on stdio; leave out --http, or the client's name")
        token, _ = bearer_token(data_folder() / "mcp-token")
        tell("start the server with `dayfold mcp --http`; this output holds its token")
        entry: Json = {
            "type": "http",
            "url": f"http://127.0.0.1:{args.port}/mcp",
            "headers": {"Authorization": f"Bearer {token}"},
        }
    else:
        flags = portable(options_of(args)).as_flags() + ["--include-text"] * args.include_text
        flags += [f"--allow={each}" for each in args.allow]
        if args.layout:
            flags.append(f"--layout={os.path.abspath(args.layout) if os.path.isfile(args.layout) else args.layout}")
        entry = server_entry(flags, client)
        for sentence in lost_variables():
            tell(sentence)
    if client and not client.file:
        return command_line([client.program, *add_command(entry)])
    if client:
        tell(f"this goes into {client.folder / client.file}; `dayfold setup` puts it there")
    if client and client.file.endswith(".toml"):
        import tomlkit

        return tomlkit.dumps({client.key: {SERVER: entry}}).rstrip()  # pyright: ignore[reportUnknownMemberType]
    return to_json({client.key if client else "mcpServers": {SERVER: entry}})


def run_mcp(args: Namespace) -> None:
    keyboard_map(args.layout)
    if args.print_config:
        print(_config_text(args))
        return
    from ...app.live import LiveSession

    options = options_of(args)
    with closing(LiveSession(options)) as live:
        # Only now, so that new rows are read meanwhile. Collecting among the SDK's objects would slow its import.
        gc.disable()
        from ...mcp.server import DayfoldServer
        from ...mcp.tools import Tools

        server = DayfoldServer(live, Tools(live, allow_text=args.include_text, layout=args.layout), args.allow)

        def leave(*_: object) -> None:
            # The SDK's reader of stdin cannot be interrupted, so the process ends here.
            server.end_replay()
            live.close()
            os._exit(0)

        for each in (signal.SIGINT, signal.SIGTERM):
            signal.signal(each, leave)
        # The SDK's many objects are here to stay, and collecting among them would slow every answer.
        gc.freeze()
        gc.set_threshold(20_000)
        gc.enable()
        live.start()
        if args.http:
            from ...mcp.http import serve_http

            serve_http(server, args.port, data_folder() / "mcp-token")
        else:
            server.run("stdio")
        server.end_replay()
