"""The help desk's handlers. The generated server does all that the spec says, so none of that is here."""

import asyncio
import os
import re
from collections.abc import AsyncIterator
from secrets import compare_digest

from desk import UNSET, tickets
from desk.server import Caller, Context, Event, Handlers, RouteError, Server, TicketsHandlers, Verifiers
from store import Store

POLL_SECONDS = 0.2
KEYS = {
    os.environ["DESK_KEY"]: Caller("customer"),
    os.environ["DESK_STAFF_KEY"]: Caller("agent", permissions=["staff"]),
}
store = Store(os.environ["DESK_DATABASE"])


class Tickets(TicketsHandlers):
    def get(self, context: Context, arg: tickets.TicketId) -> tickets.Ticket:
        if ticket := store.find(arg.id):
            return ticket  # Only staff will see its note.
        raise RouteError(tickets.TicketErrorNotFound())

    def create(self, context: Context, arg: tickets.TicketInput) -> tickets.Ticket:
        return store.add(arg)

    def update(self, context: Context, arg: tickets.UpdateArg) -> tickets.Ticket:
        columns: dict[str, str | None] = {}
        if arg.title is not None:
            columns["title"] = arg.title
        if arg.status is not UNSET:
            columns["status"] = arg.status or tickets.Status.OPEN
        if arg.note is not UNSET:
            columns["note"] = arg.note
        if ticket := store.change(arg.id, columns):
            return ticket
        raise RouteError(tickets.TicketErrorNotFound())

    def list(self, context: Context, arg: tickets.ListArg) -> tickets.Page:
        found = store.after(arg.after or 0, arg.limit + 1)
        return tickets.Page(tickets=found[: arg.limit], has_more=len(found) > arg.limit)

    async def watch(self, context: Context) -> AsyncIterator[Event[tickets.Change]]:
        resumed = context.header("Last-Event-ID") or ""
        last = int(resumed) if re.fullmatch("[0-9]{1,18}", resumed) else 0
        while True:
            changes = await asyncio.to_thread(store.changes_after, last)
            for last, change in changes:
                yield Event(change, id=str(last))
            if not changes:
                await asyncio.sleep(POLL_SECONDS)


async def verify(key: str) -> Caller | None:
    return next((caller for own, caller in KEYS.items() if compare_digest(own.encode(), key.encode())), None)


app = Server(Handlers(tickets=Tickets()), Verifiers(key=verify))
