"""The MCP clients that `setup` connects, and where each keeps its servers and hooks."""

import os
import shutil
import sys
from pathlib import Path
from typing import Any, NamedTuple

from ..config.launch import DAYFOLD, portable_environment

SERVER = "dayfold"
# These are secrets, so no entry holds them.
_NOT_PASSED = ("DAYFOLD_KEY", "SCREENPIPE_API_KEY", "PGPASSWORD")


class Client(NamedTuple):
    title: str
    # It is installed if this folder exists, or this program is on the PATH.
    folder: Path
    program: str = ""
    # Its file of servers, in that folder. Without one, its own program adds them.
    file: str = ""
    key: str = "mcpServers"
    hooks_file: str = ""

    @property
    def is_installed(self) -> bool:
        return bool(self.program and shutil.which(self.program)) or bool(self.file and self.folder.is_dir())


def clients() -> dict[str, Client]:
    home, system = Path.home(), str(sys.platform)

    def folder(variable: str, default: Path) -> Path:
        return Path(os.environ.get(variable) or default)

    apps = folder("APPDATA", home) if system == "win32" else folder("XDG_CONFIG_HOME", home / ".config")
    apps = home / "Library/Application Support" if system == "darwin" else apps
    # The packaged build for Windows has a private copy of that folder.
    packaged = sorted(folder("LOCALAPPDATA", home).glob("Packages/Claude_*/LocalCache/Roaming/Claude"))
    return {
        "claude-desktop": Client("Claude Desktop", [*packaged, apps / "Claude"][0], "", "claude_desktop_config.json"),
        "claude-code": Client(
            "Claude Code", folder("CLAUDE_CONFIG_DIR", home / ".claude"), "claude", hooks_file="settings.json"
        ),
        "codex": Client(
            "Codex", folder("CODEX_HOME", home / ".codex"), "codex", "config.toml", "mcp_servers", "hooks.json"
        ),
        "cursor": Client("Cursor", home / ".cursor", "cursor", "mcp.json"),
        "vscode": Client("VS Code", apps / "Code/User", "code", "mcp.json", "servers"),
        "gemini": Client("Gemini CLI", home / ".gemini", "gemini", "settings.json"),
    }


def server_entry(flags: list[str], client: Client | None = None) -> dict[str, Any]:
    """A desktop program has neither the shell's PATH nor its variables."""
    entry: dict[str, Any] = {"type": "stdio"} if client and client.key == "servers" else {}
    entry |= {"command": DAYFOLD[0], "args": [*DAYFOLD[1:], "mcp", *flags]}
    return entry | ({"env": environment} if (environment := portable_environment()) else {})


def add_command(entry: dict[str, Any]) -> list[str]:
    """For Claude Code, after the name of its program."""
    variables = [word for pair in entry.get("env", {}).items() for word in ("-e", "=".join(pair))]
    return ["mcp", "add", "-s", "user", SERVER, *variables, "--", entry["command"], *entry["args"]]


def lost_variables() -> list[str]:
    """A sentence for each variable that is set here and that the server will lack."""
    cure = "add it to the entry's `env` yourself if the server needs it"
    return [
        f"{name} is set here, but will not reach the server; {cure}" for name in _NOT_PASSED if os.environ.get(name)
    ]
