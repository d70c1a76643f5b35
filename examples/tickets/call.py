"""Calls the help desk with the generated client, which takes its key from DESK_KEY."""

import os
from itertools import islice

from desk import Client, tickets

with Client(base_url=os.environ["DESK_URL"]) as client:
    ticket = client.tickets.create(title="The printer is on fire")
    client.tickets.update(id=ticket.id, status="closed")
    for found in client.tickets.list_items():
        print(found.id, found.title, found.status)

    with client.tickets.watch() as changes:
        for change in islice(changes, 2):
            print("created" if isinstance(change, tickets.ChangeCreated) else "updated")
