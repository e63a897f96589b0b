"""An obligation as text in the language's own notation."""

from specc._model import build
from specc._model.printer import show_bind, show_expr, show_premise
from specc._obligations.obligation import Assume, Define, Obligation


def show_obligation(obligation: Obligation) -> list[str]:
    """The lines of one boolean expression, whose only free names are the machine's constants."""
    if obligation.existential:
        assumed = (step.condition for step in obligation.steps if isinstance(step, Assume))
        return [show_expr(build.conjunction(assumed))]
    lines: list[str] = []
    binds: list[str] = []

    def close_binds() -> None:
        if binds:
            lines.append(f"forall {', '.join(binds)} &")
            binds.clear()

    for step in obligation.steps:
        if isinstance(step, Assume):
            if build.is_true(step.condition):
                continue
            close_binds()
            remark = f"  -- {step.clause.name}" if step.clause else ""
            lines.append(f"{show_premise(step.condition)} =>{remark}")
        elif isinstance(step, Define):
            close_binds()
            lines.append(f"let {step.name} = {show_premise(step.value)} in")
        else:
            if step.domain:
                close_binds()
            bind, condition = step.as_bind()
            binds.append(show_bind(bind))
            if not build.is_true(condition):
                close_binds()
                lines.append(f"{show_premise(condition)} =>")
    close_binds()
    return [*lines, show_expr(obligation.goal)]
