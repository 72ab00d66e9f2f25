"""Where a browser lands."""

from fastapi import APIRouter
from fastapi.responses import RedirectResponse

from station.web.services import Running

router = APIRouter()


@router.get("/", include_in_schema=False)
async def home(services: Running) -> RedirectResponse:
    return RedirectResponse("/station" if services.station else "/board")
