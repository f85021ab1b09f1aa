"""Work that must not hold up the window."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from isorisk import Cancelled, IsoriskError
from isorisk._workbench import Progress
from qgis_plugin.runtime import run_core

_POLL_MS = 15


def explained(error: BaseException) -> str:
    """What to tell the user. A fault of the plugin's own goes to the log with its traceback."""
    if isinstance(error, IsoriskError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Choose larger cells, or close other programs."
    details = "".join(traceback.format_exception(error))
    QgsMessageLog.logMessage(details, "isorisk", Qgis.MessageLevel.Critical)
    return f"That did not work ({error}). Nothing is lost; the Log Messages panel has the details."


@dataclass
class _Job:
    """All that the thread shares with the window. It holds no Qt object."""

    share: float = 0.0
    message: str = ""
    cancelled: bool = False
    value: Any = None
    error: BaseException | None = None

    def run(
        self, work: Callable[[Progress], Any], earlier: list[threading.Thread], transforms: Any
    ) -> None:
        try:
            for thread in earlier:  # cancelled, and about to stop
                thread.join()
            Progress(self.report).report(0, "")
            self.value = run_core(lambda: work(Progress(self.report)), transforms)
        except BaseException as error:
            self.error = error

    def report(self, share: float, message: str) -> bool:
        self.share, self.message = share, message or self.message
        return not self.cancelled


class Worker(QObject):
    """One job at a time, in a thread of Python's own (see `run_isolated`)."""

    progressed = pyqtSignal(float, str)
    busy_changed = pyqtSignal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: tuple[_Job, Callable[[Any], Any], Callable[[str], Any]] | None = None
        self._threads: list[threading.Thread] = []
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self._current is not None

    @property
    def stopped(self) -> bool:
        """Whether cancelled jobs have ended too."""
        return not any(thread.is_alive() for thread in self._threads)

    def start(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], Any],
        failed: Callable[[str], Any],
    ) -> None:
        """Ends the last job. `work` touches no layer or widget; the others run in this thread."""
        if self._current:
            self._current[0].cancelled = True
        job, earlier = _Job(), [thread for thread in self._threads if thread.is_alive()]
        arguments = work, earlier, QgsProject.instance().transformContext()
        thread = threading.Thread(target=job.run, args=arguments, name="isorisk", daemon=True)
        self._current = job, done, failed
        self._threads = [*earlier, thread]
        thread.start()
        self._timer.start(_POLL_MS)
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        """At once, as far as the user can tell: whatever the thread still finds is dropped."""
        if self._current:
            self._current[0].cancelled = True
            self._current = None
            self._timer.stop()
            self.busy_changed.emit(False)

    def close(self) -> None:
        self.cancel()
        for thread in self._threads:
            thread.join()

    def _poll(self) -> None:
        if self._current is None:
            return
        job, done, failed = self._current
        if self._threads[-1].is_alive():
            self.progressed.emit(job.share, job.message)
            return
        self.cancel()
        try:
            if job.error is not None:
                raise job.error
            done(job.value)
        except Cancelled:
            return
        except Exception as error:
            failed(explained(error))
