"""The reader's questions, with buttons in place of command-line flags."""

import re

from htmltools import Tag

from data.options import ReadOptions
from data.questions import Question
from data.roles import canonical
from modules.widgets.controls import event_button
from modules.widgets.text import fields, notice

_BY_POSITION = "Are the columns in Shiny-SRA's order (year, spawners, recruits; or year, escapement, run, ages)?"


def ask(question: Question, input_id: str) -> Tag:
    """The button that is pressed sends what `answered` takes."""
    if question.option == "by_position":
        button = event_button("Read the columns by position", input_id, {"by_position": True})
        return notice(_BY_POSITION, fields(button), kind="info")
    said = (part for part in re.split(r"(?<=[.?]) (?=[A-Z])", question.message) if " --" not in part)
    role = {"role": question.role} if question.role else {}
    buttons = (event_button(value, input_id, {question.option: value, **role}) for value in question.candidates[:60])
    return notice(" ".join(said), fields(*buttons), kind="info")


def answered(options: ReadOptions, answer: dict[str, str]) -> ReadOptions:
    if "role" in answer:
        return with_role(options, answer["roles"], answer["role"])
    # Roles and stocks belong to one sheet. A correction names its own.
    return (ReadOptions(edits=options.edits) if "sheet" in answer else options).but(**answer)


def with_role(options: ReadOptions, column: str, role: str) -> ReadOptions:
    """The options with a column given a role, or none if the role is blank."""
    roles = {r: c for r, c in options.roles.items() if c != column and not (role and canonical(r) == canonical(role))}
    ignored = tuple(name for name in options.ignored if name != column)
    return (
        options.but(roles=roles | {role: column}, ignored=ignored)
        if role
        else options.but(roles=roles, ignored=(*ignored, column))
    )
