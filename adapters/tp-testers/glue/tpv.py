"""Write a live test case for tpv. This one file needs only Python 3.8 or later.

    import tpv

    tpv.send("client", "PING", 7)
    reply = tpv.receive(timeout=5)
    tpv.verdict("pass" if reply and reply.matches("client", "PONG", 7) else "fail")

Time is virtual: use `sleep` and `now` from here, not those of the module `time`.
"""

from __future__ import annotations

import json
import re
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

    def is_empty(self) -> bool:
        """Whether it has no parameters, or only omitted ones."""
        return all(value is None for value in self.args)

    def matches(self, port: object, name: object, /, *args: object, **fields: object) -> bool:
        """Whether it fits these values or templates. With no parameters given, any will do."""
        return self.matches_if(lambda: True, port, name, *args, **fields)

    def matches_if(
        self, guard: Callable[[], object], port: object, name: object, /, *args: Any, **fields: Any
    ) -> bool:
        """The same, if `guard` is true with what the templates bind. If not, nothing is bound."""
        wanted = [*args, *fields.values()]
        if args and any(value is not None for value in self.args[len(wanted) :]):
            return False
        came = self.args[: len(args)] + [_ABSENT] * (len(args) - len(self.args))
        for index, field in enumerate(fields, len(args)):
            is_unnamed = self._names[index : index + 1] == [None]
            came.append(self.fields.get(field, self.args[index] if is_unnamed else _ABSENT))
        undo: list[tuple[Variable, object]] = []
        if _all_fit([port, name, *wanted], [self.port, self.name, *came], undo) and guard():
            return True
        _restore(undo, 0)
        return False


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


ANY_OR_NONE = object()
"""Any value, or none. In a list, any number of items."""


class Between:
    """The numbers or characters from `low` to `high`, with both unless they are excluded."""

    def __init__(
        self,
        low: float | str,
        high: float | str,
        *,
        exclude_low: bool = False,
        exclude_high: bool = False,
    ) -> None:
        self.low: Any = low
        self.high: Any = high
        self._excluded = [low] * exclude_low + [high] * exclude_high

    def __contains__(self, value: object) -> bool:
        if value in self._excluded:
            return False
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


class Complement:
    """Any value that is present, and fits none of these values or templates."""

    def __init__(self, *choices: object) -> None:
        self.choices = choices


class IfPresent:
    """What fits `template`, or no value."""

    def __init__(self, template: object) -> None:
        self.template = template


class Length:
    """What fits `template`, and has a length that fits `lengths`."""

    def __init__(self, template: object, lengths: object) -> None:
        self.template = template
        self.lengths = lengths


class Regex:
    """The strings that a regular expression matches as a whole."""

    def __init__(self, regex: str) -> None:
        self.regex = re.compile(regex)


class Computed:
    """The value or template that `compute` returns, which can use what the match has bound so far.

    Nothing fits if that cannot be computed.
    """

    def __init__(self, compute: Callable[[], object]) -> None:
        self.compute = compute


class Variable:
    """Stands for the value that was last given to `set`, or taken by `bind` in a match."""

    value: Any

    def bind(self, template: object = ANY) -> object:
        """What fits `template`; the value is remembered."""
        return _Bind(self, template)

    def set(self, value: Any) -> Any:
        """Remember a value, and return it."""
        self.value = value
        return value


class _Bind:
    def __init__(self, variable: Variable, template: object) -> None:
        self.variable = variable
        self.template = template


# Stands for a parameter or field that is left out altogether, and for the value of a new variable.
_ABSENT = object()


def _fits(wanted: object, came: object, undo: list[tuple[Variable, object]]) -> bool:
    """Sets the variables that `wanted` binds, and adds their former values to `undo`."""
    if came is _ABSENT:
        return _may_be_absent(wanted) and _fits(wanted, None, undo)
    if wanted is ANY or wanted is ANY_OR_NONE:
        return True
    if isinstance(wanted, Between):
        return came in wanted
    if isinstance(wanted, OneOf):
        return _any_fits(wanted.choices, came, undo)
    if isinstance(wanted, Complement):
        return came is not None and not _any_fits(wanted.choices, came, undo)
    if isinstance(wanted, IfPresent):
        return came is None or _fits(wanted.template, came, undo)
    if isinstance(wanted, Length):
        if came is None:
            return _may_be_absent(wanted.template) and _fits(wanted.template, came, undo)
        has_length = isinstance(came, (str, list)) and match(lengthof(came), wanted.lengths)
        return has_length and _fits(wanted.template, came, undo)
    if isinstance(wanted, Regex):
        is_text = isinstance(came, str) and not _DIGITS.fullmatch(came)
        return is_text and bool(wanted.regex.fullmatch(str(came)))
    if isinstance(wanted, Computed):
        try:
            return _fits(wanted.compute(), came, undo)
        except (ArithmeticError, AttributeError, LookupError, TypeError):
            return False
    if isinstance(wanted, _Bind):
        if not _fits(wanted.template, came, undo):
            return False
        undo.append((wanted.variable, getattr(wanted.variable, "value", _ABSENT)))
        wanted.variable.value = came
        return True
    if isinstance(wanted, Variable):
        return hasattr(wanted, "value") and _fits(wanted.value, came, undo)
    if isinstance(wanted, (list, tuple)) and isinstance(came, list):
        return _items_fit(list(wanted), came, undo)
    if isinstance(wanted, (list, tuple)) and isinstance(came, dict):
        values = list(came.values())
        has_no_more = all(value is None for value in values[len(wanted) :])
        return len(wanted) <= len(values) and has_no_more and _all_fit(wanted, values, undo)
    if isinstance(wanted, dict) and (isinstance(came, dict) or came == []):
        return _fields_fit(wanted, came if isinstance(came, dict) else {}, undo)
    if isinstance(wanted, (bytes, bytearray)):
        return _encode(wanted) == came
    # Python takes True for 1.
    return wanted == came and isinstance(wanted, bool) == isinstance(came, bool)


def _all_fit(wanted: Any, came: list[Any], undo: list[tuple[Variable, object]]) -> bool:
    return all(_fits(part, came[index], undo) for index, part in enumerate(wanted))


def _any_fits(choices: Any, came: object, undo: list[tuple[Variable, object]]) -> bool:
    count = len(undo)
    for choice in choices:
        if _fits(choice, came, undo):
            return True
        _restore(undo, count)
    return False


def _items_fit(wanted: list[Any], came: list[Any], undo: list[tuple[Variable, object]]) -> bool:
    """Each `ANY_OR_NONE` takes as few items as it can, and one more if the rest does not fit."""
    part, index, retry = 0, 0, None
    while index < len(came):
        if part < len(wanted) and wanted[part] is ANY_OR_NONE:
            part += 1
            retry = (part, index + 1, len(undo))
        elif part < len(wanted) and _fits(wanted[part], came[index], undo):
            part, index = part + 1, index + 1
        elif retry:
            part, index, count = retry
            retry = (part, index + 1, count)
            _restore(undo, count)
        else:
            return False
    return all(rest is ANY_OR_NONE for rest in wanted[part:])


def _fields_fit(
    wanted: dict[str, Any], came: dict[str, Any], undo: list[tuple[Variable, object]]
) -> bool:
    values = [came.get(name, _ABSENT) for name in wanted]
    others = [value for name, value in came.items() if name not in wanted]
    # Otherwise a record of omitted fields would pass for each alternative of a union.
    is_blank = bool(values) and all(value is None or value is _ABSENT for value in values)
    if others and (is_blank or any(value is not None for value in others)):
        return False
    return _all_fit(wanted.values(), values, undo)


def _may_be_absent(wanted: object) -> bool:
    if isinstance(wanted, _Bind):
        return _may_be_absent(wanted.template)
    if isinstance(wanted, OneOf):
        return any(map(_may_be_absent, wanted.choices))
    return wanted is ANY_OR_NONE or isinstance(wanted, IfPresent)


def _restore(undo: list[tuple[Variable, object]], count: int) -> None:
    while len(undo) > count:
        variable, value = undo.pop()
        if value is _ABSENT:
            del variable.value
        else:
            variable.value = value


# The operators of charts that Python lacks, or has with another meaning


def div(left: Any, right: Any) -> Any:
    """`left / right`. The quotient of two integers is rounded towards zero."""
    if isinstance(left, int) and isinstance(right, int):
        return (left - rem(left, right)) // right
    return left / right


def mod(left: int, right: int) -> int:
    """`left mod right`, which is never negative."""
    return left % abs(right)


def rem(left: int, right: int) -> int:
    """`left rem right`, which has the sign of `left`."""
    return -mod(-left, right) if left < 0 else mod(left, right)


def equal(left: object, right: object) -> bool:
    """`left == right`. True is not 1, and a record may have more fields if they are omitted."""
    return match(left, right) or match(right, left)


def match(value: object, template: object) -> bool:
    """Whether a value fits a template. Nothing is bound."""
    undo: list[tuple[Variable, object]] = []
    fits = _fits(template, _plain(value), undo)
    _restore(undo, 0)
    return fits


def ispresent(compute: Callable[[], object]) -> bool:
    """Whether the field or item that `compute` returns exists, and is not omitted."""
    try:
        return compute() is not None
    except (ArithmeticError, LookupError, TypeError):
        return False


def lengthof(whole: object) -> int:
    """The number of characters, bits, hex digits, octets or items."""
    return len(_split(whole)[0])


def item(whole: object, index: int) -> Any:
    """`whole[index]`, also of a bit, hex or octet string. No index counts from the end."""
    parts, kind = _split(whole)
    if index not in range(len(parts)):
        raise IndexError(f"{whole!r} has no item {index!r}")
    return f"'{parts[int(index)]}'{kind}" if kind else parts[int(index)]


def concat(left: object, right: object) -> Any:
    """`left & right`, for two strings of one kind or two lists."""
    (first, kind), (second, other_kind) = _split(left), _split(right)
    if kind != other_kind:
        raise TypeError(f"cannot join {left!r} and {right!r}")
    return f"'{''.join(first + second)}'{kind}" if kind else first + second


def duration(seconds: float) -> float:
    """Computed seconds, rounded to the nanosecond so that `0.1 * 3` is 0.3."""
    if seconds < 0:
        raise ValueError(f"{seconds} s is no duration")
    return round(seconds, 9)


# How bit, hex and octet strings are spelt in a message.
_DIGITS = re.compile("'[01]*'B|'[0-9A-F]*'H|'(?:[0-9A-F]{2})*'O")


def _plain(value: object) -> object:
    return _encode(value) if isinstance(value, (bytes, bytearray)) else value


def _split(whole: object) -> tuple[Any, str]:
    """The parts of a string or list, and the letter that ends a bit, hex or octet string."""
    whole = _plain(whole)
    if isinstance(whole, str) and _DIGITS.fullmatch(whole):
        return re.findall(".." if whole[-1] == "O" else ".", whole[1:-2]), whole[-1]
    if isinstance(whole, (str, list)):
        return whole, ""
    raise TypeError(f"{whole!r} is neither a string nor a list")
