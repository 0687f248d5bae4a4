"""A consistent copy of a store that is in use."""

import os
from contextlib import closing
from pathlib import Path

from sqlalchemy import create_engine

from ..events.errors import DayfoldError, StoreError
from . import schema
from .damage import ORIGINALS, is_whole, with_bit_corrected
from .location import Location, sqlite_errors
from .reader import StoreReader
from .views.upkeep import is_current


def back_up(location: Location, target: Path, *, marked: bool = True) -> int:
    """Writes a SQLite store to `target`, which appears whole or not at all, and is encrypted if the store is.

    Every record is checked, and a flipped bit is corrected. Returns how many records were copied damaged.
    A copy that is `marked` knows that it is a backup, and of which store.
    """
    if target.exists():
        raise DayfoldError(f"{target} already exists; name a new file for the backup")
    partial = Location(f"{target}.{os.getpid()}.partial")
    partial.create_file()
    damaged = 0
    like = None if location.url else location.path
    try:
        with closing(StoreReader(location)) as reader, closing(partial.connect(like)) as copy, reader.snapshot():
            engine = create_engine("sqlite://", creator=lambda: copy, isolation_level="AUTOCOMMIT")
            with engine.connect() as connection:
                schema.upgrade(connection, 0)
            copy.execute("BEGIN")
            # Views of another release are left behind. The copy fills its own when it is first opened.
            derived = [schema.filled, schema.findings, *schema.view_tables()] if is_current(reader) else []
            for table in (*(table for table, _ in ORIGINALS), schema.days, schema.closings, *derived):
                names = [column.name for column in table.columns]
                # Format 1 lacks the column that fences off its writers.
                for row in reader.stream(
                    f"SELECT {', '.join(names).replace(schema.FENCE, 'position')} FROM {table.name}"
                ):
                    row = list(row)
                    for index, value in enumerate(row):
                        if isinstance(value, bytes) and not is_whole(value):
                            row[index] = with_bit_corrected(value) or value
                            damaged += row[index] is value
                    copy.execute(f"INSERT INTO {table.name} VALUES ({', '.join('?' * len(names))})", row)
            if marked:
                copy.execute("CREATE TABLE dayfold_backup (origin TEXT NOT NULL)")
                copy.execute("INSERT INTO dayfold_backup VALUES (?)", (str(location),))
            copy.execute("COMMIT")
        os.replace(partial.path, target)
    except (*sqlite_errors(), OSError) as error:
        raise StoreError(f"cannot write the backup {target} ({error}); check its disk and folder") from error
    finally:
        partial.path.unlink(missing_ok=True)
    return damaged
