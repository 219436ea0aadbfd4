"""Derived columns: a role as arithmetic on the file's columns."""

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.errors import InputError
from data.files.source import Source
from data.layouts.rows import holds_numbers
from data.names import slug
from data.options import ReadOptions
from data.reader import inspect
from data.roles.assignment import canonical, without_roles
from data.roles.formulas import parse, reference
from modules.pages.stock.loading import reread
from modules.pages.stock.roles import role_in_words
from modules.widgets.controls import event_button, on
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.questions import with_formula
from modules.widgets.text import fields, folded, hint, notice
from modules.workspace import Workspace

_ROLES = {
    "spawners": "Spawners (escapement)",
    "recruits": "Recruits",
    "harvest": "Harvest",
    "run": "Total run",
    "inriver_run": "In-river run",
    "inriver_harvest": "In-river harvest",
    "tributary_run": "Tributary run",
    "spawners_cv": "CV of spawners",
    "index_": "An index",
    "cov_": "A covariate",
}
MOST_COLUMNS = 80


@module.ui
def formulas_ui() -> Tag:
    editor = folded(
        "Derive a column with a formula",
        fields(
            ui.input_select("role", "Derived column", _ROLES, width="15.5rem"),
            gate_ui("named", ui.input_text("name", "Its name", width="8rem")),
            ui.input_text("formula", "Formula", placeholder="[Upriver] + 2 * [Delta index]", width="30rem"),
            ui.input_action_button("apply", "Apply the formula", class_="btn-primary"),
        ),
        ui.output_ui("columns"),
        hint(
            "Use numbers, + − * / and brackets. A year with a blank in any of the columns is left unknown. To pass "
            "over blanks, write SUM([Sport], [Subsistence]), or IFBLANK([Broodstock], 0) to put a number there."
        ),
    )
    editor.attrs["id"] = module.resolve_id("editor")
    return tags.div({"class": "panel formulas"}, ui.output_ui("applied"), ui.output_ui("fault"), editor)


def _tried(sources: tuple[Source, ...], options: ReadOptions) -> ReadOptions:
    """A formula that cannot work changes nothing. One that meets a faulty cell stays, for the cell to be mended."""
    reading = inspect(sources, options)
    if reading.error and not reading.questions and not reading.faulty_cell:
        raise reading.error
    return options


@module.server
def formulas_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    trying = workspace.task()
    gate_server("named", lambda: input.role().endswith("_"))

    def attempt(options: ReadOptions) -> None:
        sources = workspace.sources()

        def finish(tried: ReadOptions) -> None:
            if workspace.sources() == sources:
                workspace.unapplied.set(None)
                reread(workspace, tried)

        trying.start(lambda _: _tried(sources, options), finish)

    @render.ui
    def applied() -> TagChild:
        own, table = workspace.read_options().formulas, workspace.table_or_none()
        formulas = {canonical(role): text for role, text in (*(table.formulas if table else {}).items(), *own.items())}
        lines = (
            fields(
                tags.span(tags.strong(_ROLES.get(role) or role_in_words(role)), " = ", tags.code(text)),
                event_button("Edit", session.ns("edit"), [role, text], aria_label=f"Edit the formula for {role}"),
                event_button("Remove", session.ns("remove"), [role, text], aria_label=f"Remove the formula for {role}"),
            )
            for role, text in formulas.items()
        )
        return TagList(_unapplied(workspace.unapplied(), session.ns("again")), *lines)

    @render.ui
    def fault() -> TagChild:
        return notice(trying.fault(), kind="danger") if trying.fault() else None

    @render.ui
    def columns() -> TagChild:
        files = workspace.as_read().files
        names = [
            f"{file.name}:{name}" if sum(name in other.header for other in files) > 1 else name
            for file in files
            for name in file.header
            if file.roles.get(name) not in ("year", "stock") and holds_numbers(file, name)
        ]
        buttons = (event_button(name, session.ns("insert"), reference(name)) for name in names[:MOST_COLUMNS])
        return fields(tags.span("Insert a column:"), *buttons)

    @trying.on(input.insert)
    def _insert() -> None:
        typed = input.formula().rstrip()
        joiner = " + " if typed.endswith("]") else " " if typed and not typed.endswith("(") else ""
        ui.update_text("formula", value=f"{typed}{joiner}{input.insert()}")

    @trying.on(input.apply)
    def _apply() -> None:
        role = input.role()
        if role.endswith("_"):
            if not slug(input.name()):
                raise InputError("Give the derived column a name.")
            role += slug(input.name())
        if not input.formula().strip():
            raise InputError("Type a formula, or press the name of a column to begin one.")
        attempt(with_formula(workspace.read_options(), role, parse(input.formula()).text))

    async def show_in_editor(role: str, text: str) -> None:
        prefix = next((prefix for prefix in ("index_", "cov_") if role.startswith(prefix)), None)
        ui.update_select(
            "role",
            choices=_ROLES | ({} if prefix or role in _ROLES else {role: role_in_words(role)}),
            selected=prefix or role,
        )
        ui.update_text("name", value=role.removeprefix(prefix) if prefix else "")
        ui.update_text("formula", value=text)
        await session.send_custom_message("fold", {"id": session.ns("editor"), "open": True})

    @on(input.edit)
    async def _edit() -> None:
        await show_in_editor(*input.edit())

    @on(input.remove)
    async def _remove() -> None:
        role, text = input.remove()
        options = without_roles(workspace.read_options(), [role])
        if options == workspace.read_options():  # The reader's own sum, which it would only make again.
            options = options.but(roles=options.roles | {role: ""})
        reread(workspace, options)
        await show_in_editor(role, text)  # So that it can be applied again.

    @on(workspace.read_options)
    async def _offer() -> None:
        if workspace.read_options().roles.get("spawners") == "":  # No column holds them.
            await session.send_custom_message("fold", {"id": session.ns("editor"), "open": True})

    @trying.on(input.again)
    def _again() -> None:
        if not input.again():
            workspace.unapplied.set(None)
        elif earlier := workspace.unapplied():
            options = without_roles(workspace.read_options(), earlier.formulas)
            attempt(options.but(formulas=options.formulas | earlier.formulas, calibration=earlier.calibration))


def _unapplied(earlier: ReadOptions | None, input_id: str) -> Tag | None:
    if earlier is None:
        return None
    steps = [f"{role_in_words(role)} = {text}" for role, text in earlier.formulas.items()]
    steps += [f"the calibration of {earlier.calibration.index}"] if earlier.calibration else []
    return notice(
        f"The earlier data used {'; '.join(steps)}. That was not applied to this stock.",
        fields(event_button("Apply it here", input_id), event_button("Do without it", input_id, False)),
    )
