"""Patients by place over time, in shades that stay apart on a black-and-white printer."""

from collections.abc import Iterator
from itertools import accumulate, count

from reportlab.lib.colors import Color, HexColor, black, white

from station.incident.events.base import Moment
from station.incident.reports.content import Head, Table, tilde
from station.paperwork.document import INK, MUTED, RULE, Box, Document
from station.paperwork.fonts import Style

CHART_HEIGHT = 66.0
_LEGEND_WIDTH = 30.0
_TICKS = Style(7.5, colour=MUTED)
# From the bottom up, each far from its neighbours in lightness. None is a triage colour.
_SHADES: tuple[Color, ...] = (
    HexColor("#27406e"),
    white,
    HexColor("#7392c2"),
    HexColor("#d3deee"),
    HexColor("#9aa1ad"),
    black,
)
_MINUTE_MS = 60_000
_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_MOST_TICKS = 8


def draw_chart(document: Document, box: Box, table: Table, head: Head) -> None:
    times = [each for row in table.rows if isinstance(each := row[0], Moment)]
    stacks = [
        list(accumulate((each for each in row if isinstance(each, int)), initial=0))
        for row in table.rows
    ]
    step = _round_step(max(stack[-1] for stack in stacks))
    top = step * max(1, -(-max(stack[-1] for stack in stacks) // step))
    plot = Box(box.left + 10, box.top + 2, box.width - 12 - _LEGEND_WIDTH, box.height - 9)
    start, length = times[0].ms, times[-1].ms - times[0].ms

    def x(ms: int) -> float:
        return plot.left + plot.width * (ms - start) / length

    def y(patients: int) -> float:
        return plot.bottom - plot.height * patients / top

    for patients in range(0, top + 1, step):
        document.line([(plot.left - 1, y(patients)), (plot.right, y(patients))], RULE, 0.1)
        document.text(plot.left - 2, y(patients), str(patients), _TICKS, "right")
    edges = [
        [(x(at.ms), y(stack[level])) for at, stack in zip(times, stacks, strict=True)]
        for level in range(len(stacks[0]))
    ]
    for level, (column, shade) in enumerate(zip(table.columns[1:], _SHADES, strict=True)):
        if edges[level + 1] != edges[level]:
            document.polygon([*edges[level + 1], *reversed(edges[level])], shade)
        key = Box(plot.right + 4, plot.bottom - 6 * (level + 1), 5, 3.6)
        document.box(key, shade, INK, weight=0.15)
        document.text(key.right + 2, key.middle, column.heading, Style(8))
    for edge in edges:
        document.line(edge, INK, 0.15)
    for tick in _ticks(times[0], times[-1], head):
        document.line([(x(tick.ms), plot.bottom), (x(tick.ms), plot.bottom + 1.2)], INK)
        shape = "%H:%M" if length < 1440 * _MINUTE_MS else "%d %b %H:%M"
        label = tilde(tick) + head.local(tick).strftime(shape)
        document.text(x(tick.ms), plot.bottom + 3.8, label, _TICKS, "centre")


def _round_step(highest: int) -> int:
    steps: Iterator[int] = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return next(step for step in steps if highest <= 6 * step)


def _ticks(start: Moment, end: Moment, head: Head) -> list[Moment]:
    least = (end.ms - start.ms) // _MINUTE_MS // _MOST_TICKS + 1
    minutes = next((each for each in _ROUND_MINUTES if each >= least), 1440 * -(-least // 1440))
    step = minutes * _MINUTE_MS
    offset = head.local(start).utcoffset()
    first = start.ms + -(start.ms + (round(offset.total_seconds()) * 1000 if offset else 0)) % step
    return [Moment(ms, start.approximate) for ms in range(first, end.ms + 1, step)]
