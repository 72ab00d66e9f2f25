"""All the routes of this folder."""

from fastapi import APIRouter

from station.web.command import bags

router = APIRouter(routes=[route for module in (bags,) for route in module.router.routes])
