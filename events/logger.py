"""The log, which goes to stderr: stdout carries results and the MCP protocol. Never log captured text."""

import sys
from typing import Any


def log() -> Any:
    # Imported on first use, since most commands log nothing.
    import structlog

    return structlog.wrap_logger(
        structlog.PrintLogger(sys.stderr),
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="%H:%M:%S", utc=False),
            structlog.dev.ConsoleRenderer(colors=False),
        ],
    )
