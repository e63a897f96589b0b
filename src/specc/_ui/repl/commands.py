"""The table of REPL commands."""

from specc._source.spans import Span
from specc._ui.console import styled
from specc._ui.repl import driving, filing, inspecting, moving, proving, tables
from specc._ui.repl.display import padded
from specc._ui.repl.shell import Command, Shell

_OTHER_LINES = {
    "CALL": "make a step, such as enter(Train1)",
    "CALL where EXPR": "the same, picking the outcome in which EXPR holds",
    "EXPR": "print a value",
}


def _help(shell: Shell, argument: Span) -> None:
    rows = _OTHER_LINES | {f":{c.name} {c.usage}": c.summary for c in shell.commands.values()}
    for form, summary in rows.items():
        shell.out.print(styled((f"  {padded(form, list(rows))}  ", "bold"), summary))


def _quit(shell: Shell, argument: Span) -> None:
    shell.finished = True


COMMANDS = {
    command.name: command
    for command in (
        Command("ops", "", "list the enabled calls", inspecting.ops),
        Command("state", "", "show the state", inspecting.state),
        Command(
            "abstract",
            "[on|off]",
            "show the abstract state, now or at each step",
            inspecting.abstract,
        ),
        Command("inv", "", "check each invariant here", inspecting.invariants),
        Command("why", "CALL", "show what blocks a call", inspecting.why),
        Command("back", "[N]", "undo steps", moving.back),
        Command("forward", "[N]", "redo steps", moving.forward),
        Command("reset", "[where EXPR]", "start again", moving.reset),
        Command("trace", "", "list the steps", inspecting.trace),
        Command("random", "[N] [seed S]", "make random steps", moving.random),
        Command("find", "EXPR", "go by a shortest way to where EXPR holds", moving.find),
        Command("expect", "EXPR", "fail unless EXPR holds", inspecting.expect),
        Command("refuse", "CALL", "fail if the call is enabled", inspecting.refuse),
        Command("set", "NAME = VALUE", "set a constant or a size, and restart", moving.set_value),
        Command("data", "[NAME = FILE]", "read a constant from a file, and restart", tables.data),
        Command("drive", "OP FILE", "call OP for each row of a data file", driving.drive),
        Command("write", "FILE EXPR", "write a value as a data file", tables.write),
        Command("put", "NAME = VALUE, ...", "force state variables", moving.put),
        Command("draw", "[FILE]", "draw the state as .svg, .png, .pdf or .dot", filing.draw),
        Command("watch", "FILE", "redraw FILE at each step, until :watch off", filing.watch),
        Command("view", "[NAME]", "list the views, or choose one", filing.view),
        Command("save", "FILE", "save the steps so far as a script", filing.save),
        Command("load", "FILE", "run a script", filing.load),
        Command("reload", "", "read the model again, and replay the steps", filing.reload),
        Command("prove", "[GLOB]", "prove the obligations", proving.prove),
        Command("open", "[N]", "go to a counterexample of the last :prove", proving.open_numbered),
        Command("help", "", "show this list", _help),
        Command("quit", "", "leave; so does Ctrl-D", _quit),
    )
}
