"""One shot that can go backwards. It goes back by running again, with the outcomes that it had."""

import time
from collections.abc import Callable

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.driver.debugging.program import Program
from qasmap.simulate.live_state import NEGLIGIBLE_PROBABILITY, LiveState
from qasmap.simulate.stepping import Measurement

_SECONDS_BETWEEN_CHECKPOINTS = 0.2
_MOST_CHECKPOINTS = 32


class Timeline:
    def __init__(
        self,
        program: Program,
        state: LiveState,
        seed: int,
        cancellation: Cancellation,
        spare_memory: int = 0,
        note: Callable[[str], None] = lambda _: None,
    ) -> None:
        """Checkpoints, which save running from the start, take up to `spare_memory`."""
        self.shot = program.start(state)
        self.position = -1
        """The number of the stop that the shot is at."""
        self.choices: dict[int, dict[int, int]] = {}
        """By position and qubit, the outcomes that the user chose."""
        self._program, self._seed, self._note = program, seed, note
        self._cancellation, self._spare_memory = cancellation, spare_memory
        self._outcomes: list[tuple[int, float]] = []
        self._checkpoints = {-1: self.shot.copy()}
        self._last_checkpoint = time.process_time()

    @property
    def state(self) -> LiveState:
        assert isinstance(self.shot.state, LiveState)
        return self.shot.state

    @property
    def is_by_chance(self) -> bool:
        """Whether a measurement so far could have gone the other way."""
        made = self._outcomes[: self.shot.measurements]
        return any(probability < 1 - NEGLIGIBLE_PROBABILITY for _, probability in made)

    def forward(self) -> bool:
        """Goes to the next stop. False if the program ends first."""
        self._keep_checkpoint()
        while isinstance(found := self.shot.advance(self._cancellation.check), Measurement):
            if found.number == len(self._outcomes):
                self._outcomes.append(self._draw(found))
            self.shot.settle(*self._outcomes[found.number])
        self.position += 1
        return found is not None

    def seek(self, position: int) -> None:
        """Goes to a stop that it has been at."""
        self.position = max(each for each in self._checkpoints if each <= position)
        self.shot = self._checkpoints[self.position].copy()
        while self.position < position:
            self.forward()

    def choose(self, qubit: int, outcome: int | None) -> None:
        """Fixes the outcome of a measurement at this stop, or with None leaves it to chance."""
        chosen = self.choices.setdefault(self.position, {})
        chosen.pop(qubit, None)
        chosen |= {} if outcome is None else {qubit: outcome}
        # All that came after may now go another way.
        del self._outcomes[self.shot.measurements :]
        self.choices = {at: each for at, each in self.choices.items() if at <= self.position}
        self._checkpoints = {at: s for at, s in self._checkpoints.items() if at <= self.position}

    def _draw(self, measurement: Measurement) -> tuple[int, float]:
        """An outcome and its probability. Chance alone is drawn given the choices still to come."""
        number, qubit = measurement
        state, chosen = self.shot.state, self.choices.get(self.position, {})
        one = state.probability({qubit: 1})
        if min(one, 1 - one) < NEGLIGIBLE_PROBABILITY:
            outcome = round(one)
        else:
            given = self.shot.state.probability(chosen) if chosen else 0.0
            if given > NEGLIGIBLE_PROBABILITY:
                one_given = state.probability(chosen | {qubit: 1}) / given
            else:
                one_given = one
            chance = np.random.default_rng([self._seed, number]).random()
            outcome = chosen.get(qubit, int(chance < one_given))
        if chosen.get(qubit, outcome) != outcome:
            name = self._program.circuit.qubit_name(qubit)
            self._note(f"{name} could not be measured as {chosen[qubit]}, so it gave {outcome}")
        return outcome, one if outcome else 1 - one

    def _keep_checkpoint(self) -> None:
        if time.process_time() - self._last_checkpoint < _SECONDS_BETWEEN_CHECKPOINTS:
            return
        room = min(_MOST_CHECKPOINTS, self._spare_memory // self.state.size_in_bytes)
        if len(self._checkpoints) > room:
            self._checkpoints = dict(sorted(self._checkpoints.items())[::2])
        if len(self._checkpoints) <= room:
            self._checkpoints[self.position] = self.shot.copy()
        self._last_checkpoint = time.process_time()
