"""DAP's requests, answered by a `Debugger`. Each is the method of its name."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, TypeVar

from qasmap.base.cancellation import CancelledError
from qasmap.base.cores import core_count
from qasmap.base.errors import InputError
from qasmap.base.files import read_regular_file
from qasmap.base.options import checked_option
from qasmap.base.problems import Code, ProblemError
from qasmap.driver.circuit_file import CircuitFile
from qasmap.driver.debugging.debugger import Breakpoint, Debugger, Halt, Reason, Step
from qasmap.driver.debugging.frames import Frame, frames_of
from qasmap.driver.debugging.program import Program
from qasmap.driver.debugging.timeline import Timeline
from qasmap.driver.debugging.variables import MOST_CHILDREN, Inspector, Variable, final_report
from qasmap.semantics import Analysis
from qasmap.simulate.budget import TooLargeError
from qasmap.simulate.engine import Engine
from qasmap.simulate.host import default_memory
from qasmap.simulate.live_state import LiveState
from qasmap_lsp.debugging.connection import Connection, Request

T = TypeVar("T")
Arguments = Mapping[str, Any]
Body = dict[str, object]

THREAD = 1

_CAPABILITIES = (
    *("ConfigurationDoneRequest", "ConditionalBreakpoints", "StepBack", "SetVariable"),
    *("EvaluateForHovers", "ExceptionInfoRequest", "TerminateRequest"),
)
_STEPS = {"next": Step.OVER, "stepIn": Step.INTO, "stepOut": Step.OUT, "continue": Step.CONTINUE}
_FAILURES = (Reason.ASSERTION, Reason.ERROR)


class RefusedError(ValueError):
    """The request cannot be met. The message says why."""


class Adapter:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._resources = connection, ExitStack()
        self._launched: Debugger | None = None
        self._first_line = self._first_column = 1
        self._stops_on_entry = self._is_configured = self._is_running = self._is_paused = False
        self._is_started = self._is_over = self._has_left = self._is_debugging = False
        self._halt = Halt(Reason.ENTRY)
        self._breakpoints: dict[str, list[tuple[int, Breakpoint]]] = {}
        """By real path, each with its id."""
        self._breakpoint_count = 0
        self._containers: list[Variable] = []
        """What the references of this stop stand for. They count from 1."""
        self._afterwards: Callable[[], Halt] | None = None
        """The movement that a request has asked for, which follows the response."""

    def serve(self) -> None:
        with self._resources, suppress(BrokenPipeError, KeyboardInterrupt):
            while not self._has_left:
                self._handle(self._connection.requests.get())
                if (move := self._afterwards) is not None:
                    self._afterwards = None
                    with suppress(CancelledError):
                        self._move(move)

    # The session

    def initialize(self, arguments: Arguments) -> Body:
        self._first_line = int(arguments.get("linesStartAt1") is not False)
        self._first_column = int(arguments.get("columnsStartAt1") is not False)
        return {f"supports{each}": True for each in _CAPABILITIES}

    def launch(self, arguments: Arguments) -> None:
        if self._launched:
            raise RefusedError("a program has been launched already")
        path = Path(_field(arguments, "cwd", str, ""), _field(arguments, "program", str))
        parameters, seed = _field(arguments, "parameters", dict, {}), arguments.get("seed") or 0
        file, memory = CircuitFile(read_regular_file(path), path.absolute()), default_memory()
        ending = self._connection.ending
        state = LiveState(self._resources.enter_context(Engine(core_count(), ending)), memory // 2)
        with file.locating_errors():
            _require_inputs(file.valid(), parameters)
            program = Program(file.valid(), file.source.name, parameters)
            seed = checked_option("seed", seed)
            timeline = Timeline(program, state, seed, ending, memory // 4, self._print)
            self._launched = Debugger(program, timeline, self._is_interrupted)
        self._is_debugging = not arguments.get("noDebug")
        self._stops_on_entry = self._is_debugging and bool(arguments.get("stopOnEntry"))
        for real_path in self._breakpoints:
            for placed in self._place_breakpoints(real_path):
                self._connection.tell("breakpoint", reason="changed", breakpoint=placed)
        self._start_if_ready()

    def configuration_done(self, _: Arguments) -> None:
        self._is_configured = True
        self._start_if_ready()

    def terminate(self, _: Arguments) -> None:
        self._end(None)

    def disconnect(self, _: Arguments) -> None:
        self._has_left = True

    def threads(self, _: Arguments) -> Body:
        return {"threads": [{"id": THREAD, "name": "shot"}]}

    # Breakpoints and movement

    def set_breakpoints(self, arguments: Arguments) -> Body:
        path = os.path.realpath(_field(_field(arguments, "source", dict), "path", str))
        wanted = []
        for each in _field(arguments, "breakpoints", list, []):
            self._breakpoint_count += 1
            line = _field(each, "line", int) + 1 - self._first_line
            wanted.append(
                (self._breakpoint_count, Breakpoint(line, _field(each, "condition", str, "")))
            )
        self._breakpoints[path] = wanted
        return {"breakpoints": self._place_breakpoints(path)}

    def set_exception_breakpoints(self, _: Arguments) -> None:
        """Assertions and errors always stop the run."""

    def pause(self, _: Arguments) -> None:
        self._is_paused = self._is_running

    def step_back(self, _: Arguments) -> None:
        self._afterwards = self._stopped().step_back

    def reverse_continue(self, _: Arguments) -> None:
        self._afterwards = self._stopped().continue_back

    def _step(self, step: Step) -> Body:
        debugger, error = self._stopped(), self._halt if self._halt.reason is Reason.ERROR else None
        # There is no way on from an error, but there is a way back.
        self._afterwards = lambda: Halt(Reason.END, error.message) if error else debugger.step(step)
        return {"allThreadsContinued": True} if step is Step.CONTINUE else {}

    # Looking at a stop

    def stack_trace(self, arguments: Arguments) -> Body:
        frames = list(map(self._describe, *zip(*enumerate(self._frames(), 1), strict=True)))
        start, levels = _field(arguments, "startFrame", int, 0), _field(arguments, "levels", int, 0)
        return {"stackFrames": frames[start:][: levels or None], "totalFrames": len(frames)}

    def scopes(self, arguments: Arguments) -> Body:
        scopes = [
            {"name": each.name, "variablesReference": self._reference(each), "expensive": False}
            for each in self._inspector(arguments).scopes()
        ]
        return {"scopes": scopes}

    def variables(self, arguments: Arguments) -> Body:
        variables = [
            {"name": each.name, "value": each.value, **self._details(each)}
            for each in self._children(arguments)
        ]
        return {"variables": variables}

    def set_variable(self, arguments: Arguments) -> Body:
        name = _field(arguments, "name", str)
        assign = next((e.assign for e in self._children(arguments) if e.name == name), None)
        if assign is None:
            raise RefusedError("only a measurement's outcome can be set, at that measurement")
        return {"value": assign(_field(arguments, "value", str))}

    def evaluate(self, arguments: Arguments) -> Body:
        result = self._inspector(arguments).evaluate(_field(arguments, "expression", str))
        return {"result": result.value, **self._details(result)}

    def exception_info(self, _: Arguments) -> Body:
        reason, message = self._halt
        return {"exceptionId": reason.value, "description": message, "breakMode": "always"}

    def _handle(self, request: Request | None) -> None:
        if request is None:
            self._has_left = True
            return
        try:
            body = self._answer(request)
        except (ValueError, ProblemError, TooLargeError, MemoryError, CancelledError) as error:
            is_launch = request.command == "launch"
            self._connection.refuse(request, _cause_of(error), is_for_the_user=is_launch)
            return
        self._connection.respond(request, body)
        if request.command == "initialize":
            self._connection.tell("initialized")

    def _answer(self, request: Request) -> Body | None:
        if step := _STEPS.get(request.command):
            return self._step(step)
        name = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", request.command)
        if name.startswith("_") or name == "serve" or not hasattr(Adapter, name):
            raise RefusedError(f"qasmap-dap has no request {request.command[:80]!r}")
        handler: Callable[[Arguments], Body | None] = getattr(self, name)
        return handler(request.arguments)

    def _is_interrupted(self) -> bool:
        """Answers the requests that have come while the program runs."""
        while not self._connection.requests.empty():
            self._handle(self._connection.requests.get())
        return self._is_paused

    def _start_if_ready(self) -> None:
        if (debugger := self._launched) and self._is_configured and not self._is_started:
            self._is_started = True
            self._afterwards = lambda: debugger.start(self._stops_on_entry)

    def _stopped(self) -> Debugger:
        if not (self._launched and self._is_started) or self._is_running or self._is_over:
            raise RefusedError("the program is not stopped")
        return self._launched

    def _move(self, move: Callable[[], Halt]) -> None:
        assert self._launched
        self._is_running, self._is_paused, self._containers = True, False, []
        try:
            self._halt = reason, message = move()
        finally:
            self._is_running = False
        if message and reason is not Reason.END:
            stop = self._launched.timeline.shot.stop
            source, span = self._launched.program.place_of(stop) if stop else (None, None)
            self._print(
                f"{source.place(span.start)}: {message}" if source and span else message, "stderr"
            )
        if reason is Reason.END or not self._is_debugging or not self._launched.timeline.shot.stop:
            self._finish(
                is_error=reason is Reason.ERROR or (reason is Reason.END and bool(message))
            )
            return
        body: Body = {"reason": "exception" if reason in _FAILURES else reason.value}
        body |= {"description": message, "text": message} if message else {}
        self._connection.tell("stopped", threadId=THREAD, allThreadsStopped=True, **body)

    def _finish(self, is_error: bool) -> None:
        assert self._launched
        if not is_error and self._halt.reason is Reason.END:
            try:
                self._print(final_report(self._launched.program, self._launched.timeline))
            except TooLargeError as error:
                self._print(str(error), "stderr")
        self._end(2 if is_error else int(self._launched.has_failed))

    def _end(self, exit_code: int | None) -> None:
        if exit_code is not None:
            self._connection.tell("exited", exitCode=exit_code)
        self._is_over = True
        self._connection.tell("terminated")

    def _print(self, text: str, category: str = "stdout") -> None:
        self._connection.tell("output", category=category, output=text + "\n")

    def _place_breakpoints(self, path: str) -> list[Body]:
        """Before the launch, each is taken at its word."""
        wanted = [each for _, each in self._breakpoints[path]]
        lines: list[int | None] = [each.line for each in wanted]
        if debugger := self._launched:
            main = debugger.program.source.name
            file = main if os.path.realpath(main) == path else path
            lines = debugger.set_breakpoints(file, wanted if self._is_debugging else [])
        return [
            {"id": number, "verified": True, "line": line - 1 + self._first_line}
            if line
            else {"id": number, "verified": False, "message": "Nothing runs here or below."}
            for (number, _), line in zip_longest(self._breakpoints[path], lines)
        ]

    def _frames(self) -> list[Frame]:
        debugger = self._stopped()
        return list(frames_of(debugger.program, debugger.timeline.shot))

    def _inspector(self, arguments: Arguments) -> Inspector:
        frames, number = self._frames(), _field(arguments, "frameId", int, 1)
        if not 1 <= number <= len(frames):
            raise RefusedError(f"there is no frame {number}")
        return Inspector(frames[number - 1], self._stopped().timeline)

    def _describe(self, number: int, frame: Frame) -> Body:
        source, span = frame.program.place_of(frame.stop)
        line, column = source.position(span.start)
        return {
            "id": number,
            "name": Inspector(frame, self._stopped().timeline).title(),
            "source": {"name": Path(source.name).name, "path": source.name},
            "line": line - 1 + self._first_line,
            "column": column - 1 + self._first_column,
        }

    def _children(self, arguments: Arguments) -> list[Variable]:
        number = _field(arguments, "variablesReference", int)
        if not 1 <= number <= len(self._containers):
            raise RefusedError("these variables are of an earlier stop")
        children = self._containers[number - 1].children
        assert children
        return list(islice(children(), MOST_CHILDREN))

    def _reference(self, variable: Variable) -> int:
        self._containers += [variable] if variable.children else []
        return len(self._containers) if variable.children else 0

    def _details(self, variable: Variable) -> Body:
        details: Body = {"type": variable.type, "variablesReference": self._reference(variable)}
        return details | (
            {} if variable.assign else {"presentationHint": {"attributes": ["readOnly"]}}
        )


def _require_inputs(analysis: Analysis, parameters: Mapping[str, object]) -> None:
    for name, symbol in analysis.symbols.items():
        if symbol.is_input and name not in parameters:
            example = f'"parameters": {{"{name}": 1}}'
            message = f"the input '{name}' needs a value; launch with {example}"
            raise ProblemError(analysis.declared_by(symbol), Code.UNDEFINED, message)


def _field(arguments: object, name: str, kind: type[T], default: T | None = None) -> T:
    value = arguments.get(name) if isinstance(arguments, dict) else None
    # Lua cannot tell an empty list from an empty table.
    value = default if value is None or value == [] else value
    if not isinstance(value, kind):
        kinds = {str: "a string", int: "a whole number", dict: "an object", list: "a list"}
        raise RefusedError(f"'{name}' must be {kinds[kind]}")
    return value


def _cause_of(error: Exception) -> str:
    if isinstance(error, ProblemError):
        return error.problem.message
    if isinstance(error, InputError):
        return str(error).partition("\n")[0]
    return {MemoryError: "there is not enough memory", CancelledError: "the session has ended"}.get(
        type(error), str(error)
    )
