"""FastAPI, with the constraints of ../orders.stone in pydantic models."""

from enum import Enum
from typing import Annotated

from fastapi import FastAPI
from pydantic import BaseModel, ConfigDict, Field


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Customer(Model):
    name: Annotated[str, Field(min_length=1, max_length=100)]
    email: Annotated[str, Field(pattern="^[^@ ]+@[^@ ]+$")]


class Status(str, Enum):
    DRAFT = "draft"
    PLACED = "placed"
    SHIPPED = "shipped"


class Line(Model):
    sku: Annotated[str, Field(pattern="^[A-Z]{3}-[0-9]{4}$")]
    title: Annotated[str, Field(min_length=1, max_length=100)]
    quantity: Annotated[int, Field(ge=1, le=1000)]
    price: Annotated[float, Field(ge=0)]
    is_gift: bool
    tags: Annotated[list[Annotated[str, Field(max_length=20)]], Field(max_length=10)]


class Order(Model):
    id: Annotated[int, Field(ge=1, lt=2**32)]
    customer: Customer
    status: Status
    note: Annotated[str, Field(max_length=200)] | None = None
    lines: Annotated[list[Line], Field(min_length=1, max_length=2000)]


app = FastAPI()


@app.post("/orders", response_model=Order)
async def place(order: Order) -> Order:
    return order
