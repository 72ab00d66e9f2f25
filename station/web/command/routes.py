"""All the routes of this folder."""

from fastapi import APIRouter

from station.web.command import bags, lists, resources, teams

router = APIRouter(
    routes=[route for module in (bags, lists, resources, teams) for route in module.router.routes]
)
