"""Which view is drawn, and the file that follows the state."""

from pathlib import Path

from specc._animator.session import Session
from specc._animator.steps import Step
from specc._source.diagnostics import Diagnostic


class Easel:
    def __init__(self) -> None:
        # None for the model's first.
        self.view: str | None = None
        self.watched: Path | None = None
        self._drawn: tuple[Path, str | None, Step] | None = None

    def draw(self, session: Session, path: Path) -> list[Diagnostic]:
        """Returns warnings."""
        # Imported late, as most sessions draw nothing.
        from specc._ui.pictures.render import write_picture
        from specc._ui.pictures.views import find_view, scene_of

        view = find_view(session.machine, self.view)
        return write_picture(scene_of(session.runtime, session.variables, view), path)

    def watch(self, session: Session, path: Path) -> list[Diagnostic]:
        """Draws at once, so that a file which cannot be written is never watched."""
        warnings = self.draw(session, path)
        self.watched, self._drawn = path, (path, self.view, session.step)
        return warnings

    def refresh(self, session: Session) -> list[Diagnostic]:
        """Redraws the watched file if it is out of date. Warns of a file only once."""
        if self.watched is None or not session.started:
            return []
        earlier, self._drawn = self._drawn, (self.watched, self.view, session.step)
        if earlier == self._drawn:
            return []
        warnings = self.draw(session, self.watched)
        return [] if earlier and earlier[0] == self.watched else warnings
