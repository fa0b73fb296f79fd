"""The windows of an experiment: single, consecutive, rolling or cumulative."""

from itertools import count
from typing import Self

from pydantic import model_validator

from harness.errors import InputError
from harness.times import Duration, Window
from harness.workspace.settings import Instant, Settings

MAX_WINDOWS = 20_000


class WindowSettings(Settings):
    start: Instant
    end: Instant
    length: str | None = None
    step: str | None = None
    cumulative: bool = False

    @model_validator(mode="after")
    def _gives_windows(self) -> Self:
        if self.length is None and (self.step or self.cumulative):
            raise InputError("step and cumulative need a length.")
        if self.step and self.cumulative:
            raise InputError("cumulative windows grow by their length. Remove step.")
        if not self.windows():
            raise InputError(f"no rolling window of {self.length} fits between start and end.")
        return self

    def windows(self) -> list[Window]:
        """Windows count from `start` exactly. A last one is cut at `end`, unless they roll."""
        whole = Window(self.start, self.end)
        if self.length is None:
            return [whole]
        length = Duration.parse(self.length)
        step = Duration.parse(self.step) if self.step else length
        windows: list[Window] = []
        for number in count():
            opens = (step * number).after(self.start)
            # Months are added to the start in one go, so a 31st does not wear down to a 28th.
            closes = (step * number + length).after(self.start)
            if opens >= self.end or (closes > self.end and step != length):
                break
            if number == MAX_WINDOWS:
                raise InputError(
                    f"more than {MAX_WINDOWS:,} windows. Use a longer length or step, or end by "
                    f"{str(opens)[:10]}."
                )
            windows.append(Window(self.start if self.cumulative else opens, min(closes, self.end)))
        return windows
