"""Keeps tickets, and a log of their changes, in SQLite."""

import json
import sqlite3
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from desk import from_json, tickets, to_json

TABLES = """
create table if not exists tickets (id integer primary key, title text not null, status text not null, note text);
create table if not exists changes (id integer primary key, json text not null);
"""


def ticket_of(row: sqlite3.Row) -> tickets.Ticket:
    return tickets.Ticket(id=row["id"], title=row["title"], status=row["status"], note=row["note"])


class Store:
    def __init__(self, path: str) -> None:
        # Plain handlers run on several threads, which take turns with the one connection.
        self._lock = threading.Lock()
        self._database = sqlite3.connect(path, check_same_thread=False)
        self._database.row_factory = sqlite3.Row
        self._database.executescript(TABLES)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._database:
            yield self._database

    def _log(self, change: tickets.Change) -> None:
        text = json.dumps(to_json(tickets.Change, change, permissions=["staff"]))
        self._database.execute("insert into changes (json) values (?)", [text])

    def _find(self, id: int | None) -> tickets.Ticket | None:
        row = self._database.execute("select * from tickets where id = ?", [id]).fetchone()
        return ticket_of(row) if row else None

    def find(self, id: int) -> tickets.Ticket | None:
        with self._transaction():
            return self._find(id)

    def add(self, new: tickets.TicketInput) -> tickets.Ticket:
        with self._transaction() as database:
            values = [new.title, new.status, new.note]
            rows = database.execute("insert into tickets (title, status, note) values (?, ?, ?) returning *", values)
            ticket = ticket_of(rows.fetchall()[0])
            self._log(tickets.ChangeCreated(ticket))
            return ticket

    def change(self, id: int, columns: Mapping[str, str | None]) -> tickets.Ticket | None:
        with self._transaction() as database:
            for name, value in columns.items():
                database.execute(f"update tickets set {name} = ? where id = ?", [value, id])
            if ticket := self._find(id):
                self._log(tickets.ChangeUpdated(ticket))
            return ticket

    def after(self, id: int, count: int) -> list[tickets.Ticket]:
        with self._transaction() as database:
            rows = database.execute("select * from tickets where id > ? order by id limit ?", [id, count])
            return [ticket_of(row) for row in rows]

    def changes_after(self, id: int) -> list[tuple[int, tickets.Change]]:
        with self._transaction() as database:
            rows = database.execute("select * from changes where id > ? order by id limit 100", [id]).fetchall()
        return [(row["id"], from_json(tickets.Change, json.loads(row["json"]), permissions=["staff"])) for row in rows]
