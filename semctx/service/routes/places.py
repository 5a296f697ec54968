"""A participant's places, and their own names for them."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Request
from pydantic import BaseModel, Field

from annotator.settings import Settings
from semctx.service.routes.messages import Label
from semctx.service.study.places import name_place, places_of

router = APIRouter(prefix="/v1")


class Place(BaseModel):
    place_id: int
    place: str | None = Field(description="What a context calls it.")
    name: str | None = Field(description="The name that the user has given it.")
    hours: float = Field(description="The time spent there before today.")
    last_seen: str | None = Field(description="When the user was last there before today.")
    current: bool = Field(description="Whether the latest context is there.")


class Naming(Settings):
    name: Label = Field(description="An empty one takes the name away.")


@router.get("/places", response_model=list[Place])
def places(request: Request) -> Any:
    """The user's places. One is known from the day after its first stay."""
    return places_of(request.app.state.database, request.user)


@router.put("/places/{place_id}", response_model=list[Place])
def name(place_id: Annotated[int, Path(ge=0, lt=2**63)], naming: Naming, request: Request) -> Any:
    """Name a place from now on. `home` or `work` also settles which place has that role."""
    if not name_place(request.app.state.database, request.user, place_id, naming.name):
        raise HTTPException(404, "You have no such place.")
    return places(request)
