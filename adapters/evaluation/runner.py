"""Putting a benchmark to a model. Each reply is on disk before the next prompt leaves, so a run can be resumed."""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from ...events.errors import DayfoldError
from ...projections.render.data import to_json
from .answer_files import find_answers
from .benchmark import SUMMARIZE, SUMMARY_PLACE, Benchmark, enclosed
from .endpoint import Endpoint, PromptRefused
from .folder import private, write_whole

REPLIES, ANSWERS = "replies.jsonl", "run-answers.jsonl"
_NO_ANSWER = "(no answer in the reply)"


class _Reply(Struct):
    endpoint: str
    model: str
    prompt: str
    prompt_sha256: str
    text: str


class QaJob:
    def __init__(self, folder: Path, benchmark: Benchmark, endpoint: Endpoint, representations: Sequence[str]) -> None:
        self._folder, self._benchmark, self._endpoint = folder, benchmark, endpoint
        self._names = [*([SUMMARIZE] if "summary" in representations else []), *representations]
        self._replies: dict[str, str] = {}
        path = folder / REPLIES
        for line in path.read_bytes().splitlines() if path.exists() else []:
            # A crash can leave half a line. Its prompt is asked again.
            with suppress(msgspec.DecodeError, UnicodeDecodeError):
                reply = msgspec.json.decode(line, type=_Reply)
                if reply.model != endpoint.model:
                    raise DayfoldError(f"{folder} holds the replies of {reply.model[:80]!r}; give each model a folder")
                self._replies[reply.prompt_sha256] = reply.text

    def _prompt(self, day: str, name: str) -> str | None:
        """None while it waits for its summary."""
        prompt = self._benchmark.prompts[day, name]
        if name != "summary":
            return prompt
        summary = self._reply(day, SUMMARIZE)
        return summary and prompt.replace(SUMMARY_PLACE, enclosed(summary), 1)

    def _reply(self, day: str, name: str) -> str | None:
        prompt = self._prompt(day, name)
        return self._replies.get(_digest(prompt)) if prompt else None

    def pending(self) -> list[tuple[str, str]]:
        days = self._benchmark.key.days
        return [(each.day, name) for each in days for name in self._names if self._reply(each.day, name) is None]

    def _keep(self, reply: _Reply) -> None:
        with open(self._folder / REPLIES, "a+b", opener=private) as file:
            file.seek(max(0, file.tell() - 1))
            torn = file.read(1) not in (b"", b"\n")
            file.write(b"\n" * torn + msgspec.json.encode(reply) + b"\n")
            file.flush()
            os.fsync(file.fileno())
        self._replies[reply.prompt_sha256] = reply.text

    def ask(self, tell: Callable[[str], None]) -> None:
        endpoint, pending = self._endpoint, self.pending()
        try:
            for number, (day, name) in enumerate(pending, 1):
                label = f"{day}-{name}"
                if (prompt := self._prompt(day, name)) is None:
                    tell(f"{label}: not asked, as there is no summary")
                    continue
                try:
                    text = endpoint.complete(prompt, tell)
                except PromptRefused as error:
                    tell(f"{label}: refused ({error})")
                    continue
                self._keep(_Reply(endpoint.address, endpoint.model, label, _digest(prompt), text))
                tell(f"{label}: answered ({number} of {len(pending)})")
        except DayfoldError as error:
            raise DayfoldError(
                f"{error}; the replies so far are kept, and the same command goes on from them"
            ) from None
        finally:
            if lines := [to_json({"id": name, "answer": answer}, compact=True) for name, answer in self.answers()]:
                write_whole(self._folder / ANSWERS, "\n".join(lines) + "\n")

    def answers(self) -> Iterator[tuple[str, str]]:
        """From every reply that is kept. A question that a reply passes over is wrong, not unasked."""
        days = {each.day: each for each in self._benchmark.key.days}
        for day, name in self._benchmark.prompts:
            if name != SUMMARIZE and (reply := self._reply(day, name)):
                asked, pairs = days[day].asked(name), _pairs(reply)
                # Of two answers to one question, a model means the later.
                given = dict(pairs)
                yield from ((each, given.get(each) or _NO_ANSWER) for each in asked)
                yield from ((f"{day}-{name}/{each}", answer) for each, answer in pairs if each not in asked)


def _pairs(reply: str) -> list[tuple[str, str]]:
    try:
        return find_answers(reply.rpartition("</think>")[2]).pairs
    except DayfoldError:
        return []


def _digest(prompt: str) -> str:
    return hashlib.sha256(prompt.encode()).hexdigest()
