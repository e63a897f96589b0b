"""Starting the panel, and ending it."""

import gc
import os
import signal
import sys
import webbrowser
from contextlib import suppress
from dataclasses import replace
from threading import Thread
from typing import TYPE_CHECKING

from specc._animator.session import Session
from specc._ui.repl.shell import Shell
from specc._ui.web.desk import Desk
from specc._ui.web.server import Server
from specc._ui.web.transcript import Transcript

if TYPE_CHECKING:
    from specc._railway.station import Station

# Two trains are enough for any accident, but too few to work a station with.
_FLEET = 20


def with_fleet(session: Session) -> Session:
    """A station's session, with many trains unless their number has been set."""
    settings = session.runtime.settings
    sizes = {**dict.fromkeys(session.machine.given_sets(), _FLEET), **settings.sizes}
    return Session(session.specification, replace(settings, sizes=sizes))


def desk_for(shell: Shell, transcript: Transcript, station: "Station | None") -> Desk:
    if station is None:
        return Desk(shell, transcript, shell.session.machine.name)
    from specc._ui.web.station.desk import StationDesk

    return StationDesk(shell, transcript, station)


def serve(desk: Desk, port: int, *, browse: bool) -> None:
    """Until Ctrl-C or SIGTERM."""
    # The model and the libraries are here to stay. Sweeping them would stall a click now and then.
    gc.freeze()
    with suppress(KeyboardInterrupt), Server(desk, port) as server:
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, signal.default_int_handler)
        print(server.url, flush=True)
        print("The panel is at that address. Ctrl-C ends it.", file=sys.stderr, flush=True)
        if browse and _has_screen():
            # Some browsers are waited for until they close.
            Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
        server.run()


def _has_screen() -> bool:
    """Without one, a text browser would take over the terminal, and could not show the page."""
    wanted = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, wanted))
