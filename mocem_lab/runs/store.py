"""The run store: one SQLite file, to which finished runs are added in whole transactions.

SQLite is what makes a kill, or a second study in the same folder, harmless.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mocem.points import Matrix

APPLICATION_ID = int.from_bytes(b"MOCE")
LOCK_SECONDS = 600.0  # for which one study waits while another writes
VERSION = 1
SCHEMA = f"""
    BEGIN IMMEDIATE;
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {VERSION};
    CREATE TABLE IF NOT EXISTS experiments (key TEXT PRIMARY KEY, description TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS runs (
        key TEXT, study_seed INTEGER, number INTEGER, seed INTEGER NOT NULL,
        measures TEXT NOT NULL, width INTEGER NOT NULL, points BLOB NOT NULL,
        PRIMARY KEY (key, study_seed, number)
    );
    COMMIT;
"""


class Record(NamedTuple):
    """What is kept of one run."""

    seed: int
    measures: dict[str, float]
    points: Matrix


class Store:
    """The runs in `folder`/runs.sqlite, by experiment key, study seed and run number."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.path = folder / "runs.sqlite"
        with self._open() as database:
            owner, version, tables = database.execute(
                "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
                "FROM pragma_application_id, pragma_user_version"
            ).fetchone()
            if (owner, version, tables) == (0, 0, 0):
                database.executescript(SCHEMA)
            elif owner != APPLICATION_ID:
                raise sqlite3.DatabaseError("it belongs to another program")
            elif version != VERSION:
                raise sqlite3.DatabaseError(f"its format is version {version}, not {VERSION}")
            elif database.execute("PRAGMA quick_check").fetchone() != ("ok",):
                raise sqlite3.DatabaseError("it is damaged")
            elif self.path.stat().st_size % 512:  # SQLite reads a cut last page as zeros
                raise sqlite3.DatabaseError("it is truncated")

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=LOCK_SECONDS)) as database, database:
                yield database
        except sqlite3.DatabaseError as error:
            raise ValueError(
                f"{self.path} cannot be used as a run store ({error}); it was left as it is"
            ) from None

    def describe(self, key: str, description: dict[str, Any]) -> None:
        """Record the settings and the package versions that a key stands for."""
        with self._open() as database:
            database.execute(
                "INSERT OR IGNORE INTO experiments VALUES (?, ?)", (key, json.dumps(description))
            )

    def descriptions(self) -> dict[str, dict[str, Any]]:
        with self._open() as database:
            rows = database.execute("SELECT key, description FROM experiments")
            return {key: json.loads(text) for key, text in rows}

    def add(self, runs: Iterable[tuple[str, int, int, Record]]) -> None:
        """Add runs, as (key, study seed, number, record), unless another study has meanwhile."""
        rows = [
            (*place, seed, json.dumps(measures), points.shape[1], points.astype("<f8").tobytes())
            for *place, (seed, measures, points) in runs
        ]
        with self._open() as database:
            database.executemany("INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    def numbers(self, key: str, study_seed: int) -> set[int]:
        """The run numbers that are finished."""
        with self._open() as database:
            query = "SELECT number FROM runs WHERE key = ? AND study_seed = ?"
            return {number for (number,) in database.execute(query, (key, study_seed))}

    def records(self, key: str, study_seed: int, runs: int, points: bool = True) -> list[Record]:
        """The first `runs` runs, in order. Leaving out their points saves reading most of them."""
        with self._open() as database:
            rows = database.execute(
                "SELECT seed, measures, width, CASE WHEN ? THEN points ELSE x'' END FROM runs "
                "WHERE key = ? AND study_seed = ? AND number < ? ORDER BY number",
                (points, key, study_seed, runs),
            )
            return [
                Record(seed, json.loads(measures), np.frombuffer(blob, "<f8").reshape(-1, width))
                for seed, measures, width, blob in rows
            ]
