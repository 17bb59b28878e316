"""Write a live test case for tpv. This one file needs only Python 3.8 or later.

    import tpv

    tpv.send("client", "PING", 7)
    reply = tpv.receive(timeout=5)
    tpv.verdict("pass" if reply and reply.matches("client", "PONG", 7) else "fail")

Time is virtual: use `sleep` and `now` from here, not those of the module `time`.
"""

from __future__ import annotations

import json
import sys

# Importing `typing` would slow each run down.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Literal, NoReturn, overload

# Talking to tpv


def send(port: str, message: str, /, *args: object, **fields: object) -> None:
    """Send a message to the SUT, with parameters by position or by name."""
    line = {"type": "send", "port": port, "message": message, "args": [*args, *fields.values()]}
    if fields:
        line["names"] = [None] * len(args) + list(fields)
    _write(line)


if TYPE_CHECKING:

    @overload
    def receive(*, port: str | None = None) -> Message: ...
    @overload
    def receive(timeout: float | None, *, port: str | None = None) -> Message | None: ...


def receive(timeout: float | None = None, *, port: str | None = None) -> Message | None:
    """The next message, or None after `timeout` seconds. With `port`, others stay queued."""
    deadline = _deadline(timeout)
    while True:
        for index, message in enumerate(_run.queue):
            if port in (None, message.port):
                return _run.queue.pop(index)
        if not _wait(deadline):
            return None


def sleep(seconds: float) -> None:
    """Let virtual time pass. Messages that come meanwhile stay queued."""
    deadline = _deadline(seconds)
    while _wait(deadline):
        pass


def now() -> float:
    """The virtual seconds since this run began."""
    return _run.nanoseconds / 1e9


def until(moment: float) -> float:
    """The seconds from now to a moment of virtual time, or 0 if that has passed."""
    return max(round(moment - now(), 9), 0.0)


def verdict(result: Literal["pass", "fail", "inconc"]) -> NoReturn:
    """End this run."""
    _write({"type": "verdict", "verdict": result, "reusable": _run.reusable})
    raise _Decided(0)


def serve(test_case: Callable[[], object]) -> None:
    """Call `test_case` once for each run, all in this process. It must keep no state."""
    global _run
    while True:
        _run = _Run(reusable=True)
        try:
            test_case()
        except _Decided:
            if sys.stdin.buffer.readline():
                continue
        return


class Message:
    """A message from the SUT. `args` has all its parameters, and `fields` those with a name."""

    __match_args__ = ("port", "name", "args")

    def __init__(self, line: dict[str, Any]) -> None:
        self.port: str = line["port"]
        self.name: str = line["message"]
        self.args: list[Any] = line.get("args", [])
        self._names: list[str | None] = line.get("names", [None] * len(self.args))
        self.fields: dict[str, Any] = {
            name: self.args[index] for index, name in enumerate(self._names) if name is not None
        }

    def __repr__(self) -> str:
        return f"{self.port}?{self.name}({', '.join(map(repr, self.args))})"

    def matches(self, port: object, name: object, /, *args: object, **fields: object) -> bool:
        """Whether it fits these values or templates. With no parameters given, any will do."""
        wanted = [port, name, *args, *fields.values()]
        came = [self.port, self.name, *self.args[: len(args)]]
        if args and len(args) + len(fields) != len(self.args):
            return False
        for index, field in enumerate(fields, len(args)):
            if field in self.fields:
                came.append(self.fields[field])
            elif self._names[index : index + 1] == [None]:
                came.append(self.args[index])
        bound: list[tuple[Variable, object]] = []
        if not _fits(wanted, came, bound):
            return False
        for variable, value in bound:
            variable.value = value
        return True


class _Decided(SystemExit):
    pass


class _Run:
    def __init__(self, reusable: bool) -> None:
        self.reusable = reusable
        self.nanoseconds = 0
        self.queue: list[Message] = []


_run = _Run(reusable=False)

# What the test case prints is its log, and must not be taken for the protocol.
_output, sys.stdout = sys.stdout, sys.stderr


def _deadline(seconds: float | None) -> int | None:
    if seconds is None or seconds == float("inf"):
        return None
    return _run.nanoseconds + round(max(seconds, 0) * 1e9)


def _wait(deadline: int | None) -> bool:
    """Wait for one answer of tpv, and tell whether the deadline is still ahead."""
    line: dict[str, object] = {"type": "wait"}
    if deadline is not None:
        line["timeout"] = (deadline - _run.nanoseconds) / 1e9
    _write(line)
    text = sys.stdin.buffer.readline()
    if not text:
        sys.exit("the input has ended; run this test case with `tpv validate`")
    answer = json.loads(text.decode())
    if answer["type"] == "receive":
        _run.queue.append(Message(answer))
        return True
    _run.nanoseconds += round(answer["seconds"] * 1e9)
    # tpv rounds a timeout to the microsecond.
    return deadline is None or deadline - _run.nanoseconds > 500


def _write(line: dict[str, Any]) -> None:
    # The caller's place lets a finding point into the test case.
    frame = sys._getframe(2)
    while frame.f_back and frame.f_code in (receive.__code__, sleep.__code__):
        frame = frame.f_back
    line.update(file=frame.f_code.co_filename, line=frame.f_lineno)
    _output.write(_encoder.encode(line) + "\n")
    _output.flush()


def _encode(value: object) -> object:
    if isinstance(value, (bytes, bytearray)):
        return f"'{value.hex().upper()}'O"
    raise TypeError(f"cannot send {value!r}; send numbers, strings, bytes, lists or dictionaries")


_encoder = json.JSONEncoder(default=_encode, allow_nan=False)

# Templates, for `Message.matches`

ANY = ...
"""Any value."""


class Between:
    """The numbers or characters from `low` to `high`, both included."""

    def __init__(self, low: float | str, high: float | str) -> None:
        self.low: Any = low
        self.high: Any = high

    def __contains__(self, value: object) -> bool:
        if isinstance(self.low, str):
            return isinstance(value, str) and len(value) == 1 and self.low <= value <= self.high
        if isinstance(value, bool) or not isinstance(value, (int, float)):
            return False
        ends = [end for end in (self.low, self.high) if abs(end) != float("inf")]
        if ends and all(isinstance(end, int) for end in ends) and value % 1:
            return False
        return bool(self.low <= value <= self.high)


class OneOf:
    """What fits any of these values or templates."""

    def __init__(self, *choices: object) -> None:
        self.choices = choices


class Variable:
    """Stands for the value that was last given to `set`, or taken by `bind` in a match."""

    value: Any

    def bind(self, template: object = ANY) -> object:
        """What fits `template`; the value is remembered."""
        return _Bind(self, template)

    def set(self, value: object) -> object:
        """Remember a value, and return it."""
        self.value = value
        return value


class _Bind:
    def __init__(self, variable: Variable, template: object) -> None:
        self.variable = variable
        self.template = template


def _fits(wanted: object, came: object, bound: list[tuple[Variable, object]]) -> bool:
    if wanted is ANY:
        return True
    if isinstance(wanted, Between):
        return came in wanted
    if isinstance(wanted, OneOf):
        count = len(bound)
        for choice in wanted.choices:
            if _fits(choice, came, bound):
                return True
            del bound[count:]
        return False
    if isinstance(wanted, _Bind):
        fits = _fits(wanted.template, came, bound)
        bound.append((wanted.variable, came))
        return fits
    if isinstance(wanted, Variable):
        values = [value for variable, value in bound if variable is wanted]
        if values:
            return _fits(values[-1], came, bound)
        return hasattr(wanted, "value") and _fits(wanted.value, came, bound)
    if isinstance(wanted, (list, tuple)) and isinstance(came, (list, dict)):
        items = list(came.values()) if isinstance(came, dict) else came
        return len(wanted) == len(items) and all(
            _fits(part, items[index], bound) for index, part in enumerate(wanted)
        )
    if isinstance(wanted, dict) and isinstance(came, dict):
        return wanted.keys() == came.keys() and all(
            _fits(part, came[name], bound) for name, part in wanted.items()
        )
    if isinstance(wanted, (bytes, bytearray)):
        return _encode(wanted) == came
    # Python takes True for 1.
    return wanted == came and isinstance(wanted, bool) == isinstance(came, bool)
