"""The generated server."""

from orders_api import orders
from orders_api.server import Context, Handlers, OrdersHandlers, Server


class Orders(OrdersHandlers):
    async def place(self, context: Context, arg: orders.Order) -> orders.Order:
        return arg


app = Server(Handlers(orders=Orders()))
