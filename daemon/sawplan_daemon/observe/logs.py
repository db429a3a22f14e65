"""One log for a process, on standard error: plain on a terminal, JSON lines anywhere else."""

import logging
import os
import re
import sys
from typing import IO, Any

import structlog
from structlog.typing import EventDict, Processor

# A password in an address, a bearer token, and a token in a query string.
_SECRET = re.compile(r"(?<=://)([^/\s:@]*:)[^\s/]+(?=@)|((?:Bearer |[?&](?:token|password)=))[^\s&\"']+")


def configure(process: str, file: IO[str] | None = None) -> None:
    """Libraries' warnings go the same way, through the standard `logging` module."""

    def sign(_: Any, __: str, entry: EventDict) -> EventDict:
        return {**entry, "process": process, "pid": os.getpid()}

    on_terminal = (file or sys.stderr).isatty()
    stamp = structlog.processors.TimeStamper("%H:%M:%S" if on_terminal else "iso", utc=not on_terminal)
    shared: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.add_log_level,
        stamp,
        sign,
    ]
    renderer: Processor = (
        structlog.dev.ConsoleRenderer(repr_native_str=True, exception_formatter=structlog.dev.plain_traceback)
        if on_terminal
        else structlog.processors.JSONRenderer(default=str)
    )
    structlog.configure(
        processors=[*shared, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=lambda *_: logging.getLogger("sawplan"),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
    handler = logging.StreamHandler(file)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=shared,
            processors=[
                structlog.stdlib.ProcessorFormatter.remove_processors_meta,
                structlog.processors.format_exc_info,
                _mask_secrets,
                renderer,
            ],
        )
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("sawplan").setLevel(logging.INFO)
    logging.captureWarnings(True)


def _mask_secrets(_: Any, __: str, entry: EventDict) -> EventDict:
    """Nothing of ours logs a secret; this is for what libraries put in their messages."""
    texts = {key: value for key, value in entry.items() if isinstance(value, str)}
    return {**entry, **{key: _SECRET.sub(r"\1\2***", text) for key, text in texts.items()}}
