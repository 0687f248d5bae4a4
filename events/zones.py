"""Time zones by name, and the system's own."""

import io
import os
import re
import struct
from functools import cache
from zoneinfo import ZoneInfo

from .errors import DayfoldError

_POSIX_RULE = re.compile(r"([A-Za-z]{3,}|<[-+\w]+>)[-+]?\d{1,2}(:(00|15|30|45))?([A-Za-z<][-+<>\w:,./]*)?")


@cache
def zone_named(name: str) -> ZoneInfo:
    """An IANA zone, or a POSIX rule such as `CET-1CEST,M3.5.0,M10.5.0/3`, which `TZ` may hold."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        pass
    # POSIX reads UTC+2 as two hours west, which is never what a person typing it means.
    if _POSIX_RULE.fullmatch(name) and not name.upper().startswith(("UTC", "GMT")):
        empty = b"TZif2" + bytes(15) + struct.pack(">6l", 0, 0, 0, 0, 1, 4) + bytes(6) + b"UTC\0"
        try:
            return ZoneInfo.from_file(io.BytesIO(empty * 2 + f"\n{name}\n".encode()), key=name)
        except ValueError:
            pass
    raise DayfoldError(f"unknown time zone {name[:80]!r}; pass --tz with an IANA name such as Europe/Paris or UTC")


def system_zone() -> str:
    """The name of the system's zone, honouring `TZ`."""
    setting = os.environ.get("TZ")
    if setting is not None and not setting.lstrip(":").startswith("/"):
        return "UTC" if setting in ("", "UTC0", "GMT0") else setting.lstrip(":")
    # Following the link spares the usual case the import of tzlocal.
    _, found, name = os.path.realpath((setting or "/etc/localtime").lstrip(":")).partition("/zoneinfo/")
    if not found:
        import tzlocal

        try:
            name = tzlocal.get_localzone_name() or "UTC"
        except (KeyError, ValueError, OSError) as error:
            raise DayfoldError("cannot tell the system's time zone; pass --tz, such as --tz Europe/Paris") from error
    return "UTC" if name == "Etc/UTC" else name
