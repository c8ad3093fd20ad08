"""Collecting errors and warnings, so that all come at once and none comes a thousand times."""

from collections.abc import Hashable, Iterable

from gridloom.inputs.values.names import and_more

SHOWN = 5  # of the messages of one kind


class Messages:
    def __init__(self, first: Iterable[str] = ()) -> None:
        self._kinds: dict[Hashable, list[str]] = {message: [message] for message in first}

    def __bool__(self) -> bool:
        return bool(self._kinds)

    def add(self, message: str, kind: Hashable = None) -> None:
        """Messages of one `kind` are the same fault in different places, and are folded."""
        self._kinds.setdefault(kind or message, []).append(message)

    def extend(self, messages: Iterable[str]) -> None:
        for message in messages:
            self.add(message)

    def lines(self) -> list[str]:
        lines = []
        for messages in self._kinds.values():
            distinct = list(dict.fromkeys(messages))
            if len(distinct) > SHOWN + 1:
                distinct[SHOWN - 1 :] = [distinct[SHOWN - 1] + and_more(len(distinct) - SHOWN)]
            lines += distinct
        return lines
