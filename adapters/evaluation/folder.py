"""A benchmark's folder: prompts, the answer key, and a sheet for answers. Only its owner can read it."""

import os
from pathlib import Path

import msgspec

from ...events.errors import DayfoldError
from ...projections.render.data import to_json
from ...projections.render.tables import csv_table
from ..system.text_files import read_text
from .benchmark import KEY_VERSION, REPRESENTATIONS, Benchmark, Key

KEY, SHEET = "key.json", "answers.csv"


def private(path: str, flags: int) -> int:
    """An `opener` for `open`."""
    return os.open(path, flags, 0o600)


def write_whole(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.part")
    with open(draft, "w", encoding="utf-8", newline="\n", opener=private) as file:
        file.write(text)
    draft.replace(path)


def prompt_path(folder: Path, day: str, name: str) -> Path:
    return folder / "prompts" / f"{day}-{name}.txt"


def read_key(folder: Path) -> Key:
    if not (folder / KEY).is_file():
        raise DayfoldError(f"{folder} holds no {KEY}; name the folder that `dayfold qa export` wrote")
    try:
        key = msgspec.json.decode(read_text(folder / KEY, "answer key", 16_000_000), type=Key)
    except msgspec.DecodeError as error:
        raise DayfoldError(f"{folder / KEY} is not an answer key ({error}); export again, to a new folder") from None
    if key.version != KEY_VERSION:
        raise DayfoldError(f"{folder / KEY} is from another release of Dayfold; export again, to a new folder")
    return key


def write_folder(folder: Path, benchmark: Benchmark) -> None:
    """Writing the same benchmark again is harmless. Another is refused, since it would orphan the answers."""
    if (folder / KEY).exists():
        if read_key(folder).prompts_sha256 != benchmark.key.prompts_sha256:
            raise DayfoldError(
                f"{folder} holds a benchmark of other days, or of days that have since changed; "
                "it was left alone, so name a new folder"
            )
    elif folder.exists() and any(not each.name.startswith(".") for each in folder.iterdir()):
        raise DayfoldError(f"{folder} holds other files; name a new or empty folder")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_whole(folder / KEY, to_json(benchmark.key) + "\n")
    (folder / "prompts").mkdir(mode=0o700, exist_ok=True)
    sheet = [
        {"id": name, "question": question.text}
        for day in benchmark.key.days
        for representation in REPRESENTATIONS
        for name, question in day.asked(representation).items()
    ]
    files = {prompt_path(folder, *name): text for name, text in benchmark.prompts.items()}
    # The mark makes Excel read UTF-8.
    files[folder / SHEET] = "\ufeff" + csv_table(sheet, ["id", "question", "answer"]) + "\n"
    for path, text in files.items():
        # The user may have pasted a summary or answers into it.
        if not path.exists():
            write_whole(path, text)


def require_unedited(folder: Path, benchmark: Benchmark) -> None:
    """A run sends its own prompts. Someone who has cut a title from the files must not believe it gone."""
    for name, text in benchmark.prompts.items():
        if (path := prompt_path(folder, *name)).read_bytes() != text.encode():
            raise DayfoldError(
                f"{path} was edited, but `qa run` sends prompts as they were made; "
                "remove private things with `dayfold forget`, and name a new folder"
            )
