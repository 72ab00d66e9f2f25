"""A paper log's preview and its question, in a terminal."""

from datetime import date

import typer

from station.actions.paper import PaperOutcome
from station.exchange.rows import CellQuestionError
from station.exchange.written_times import DateQuestionError
from station.incident.incident import Incident


def print_preview(preview: PaperOutcome, incident: Incident) -> None:
    drill = " (DRILL)" if incident.drill else ""
    print(f"Into {incident.title}{drill}, with times in {preview.zone}.")
    print(f"Columns read: {', '.join(preview.columns)}.")
    for warning in preview.warnings:
        print(f"! Check the file: {warning}.")
    print()
    width = max(len(row.tag) for row in preview.rows)
    print(f"{'Row':>5}  {'Tag':{width}}  {'Time':19}  Adds")
    for row in preview.rows:
        print(f"{row.row:5}  {row.tag:{width}}  {row.time:19}  {', '.join(row.adds) or 'nothing'}")
        for doubt in row.doubts:
            print(f"{'':5}  ! {doubt}")
    print()


def ask_date(question: DateQuestionError) -> date:
    print(question)
    while True:
        answer = typer.prompt(f"Date ({' or '.join(map(str, question.choices))})")
        try:
            return date.fromisoformat(answer.strip())
        except ValueError:
            print(f"Write it like {question.choices[0]}.")


def ask_reading(question: CellQuestionError) -> str:
    print(question)
    numbered = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    offer = "; ".join(f"{number} for {question.answers[each]}" for number, each in numbered.items())
    while (typed := typer.prompt(f"Type {offer}").strip()) not in numbered:
        pass
    return numbered[typed]
