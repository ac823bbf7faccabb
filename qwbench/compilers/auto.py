"""`auto`: the circuit with the highest estimated success, among all constructions, strategies, layouts and seeds.

It compiles exactly what each fixed choice would, unless a bound shows that the choice cannot win. Its effort is
counted in gates and never in seconds, so the same seed gives the same circuit on any machine.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from qwbench.circuits import Subject, check_size, estimate_size, fitting_constructions, uses_strategy
from qwbench.compilers.candidates import Candidate, best_shaped, candidate, checked, is_hopeless, routed
from qwbench.compilers.chip import Chip
from qwbench.compilers.compiler import Compiler
from qwbench.compilers.gates import active_circuit, moved, read_gates
from qwbench.compilers.logical import Lowered, Plan, lowered, make_plan
from qwbench.compilers.placement import best_placement, footprint
from qwbench.compilers.verification.verdict import Verdict
from qwbench.errors import LimitError
from qwbench.strategies import STRATEGIES, UNUSED, strategy_names
from qwbench.walks.outcomes import Distribution

AUTO = "auto"

_OPTIMISED_SHARE = 0.5
"""Of the CX that a construction writes or estimates, optimisation is taken to leave at least this."""
_EFFORT = 12_000
"""Two-qubit gates compiled, after which only the registered strategies are still tried."""
_EXTRA_SEEDS = 8
_SEED_STRIDE = 1_000_003
_CONTENDING = 1.3
"""A routed circuit within this factor of the best loss gets more seeds."""


@dataclass(frozen=True)
class Choice:
    plan: Plan
    strategy: str
    found: Candidate
    verdict: Verdict


@dataclass
class Search:
    """The best choice so far, and what became of the others."""

    chip: Chip
    compiler: Compiler
    ideal: Distribution | None
    best: Choice | None = None
    failed: list[Choice] = field(default_factory=list)
    limits: list[str] = field(default_factory=list)
    effort: int = 0

    def offer(self, plan: Plan, strategy: str, found: Candidate) -> None:
        """Only a circuit that has passed verification may prune the others."""
        if self.best and found.rank >= self.best.found.rank:
            return
        choice = Choice(plan, strategy, *checked(found, self.chip, self.compiler, self.ideal, plan.subject.encoding))
        if choice.verdict.verified is False:
            self.failed.append(choice)
        elif not self.best or choice.found.rank < self.best.found.rank:
            self.best = choice

    def rules_out(self, plan: Plan, cx_count: float) -> bool:
        bits = plan.subject.encoding.bits
        return self.best is not None and is_hopeless(cx_count, bits, self.chip, self.best.found.rank)

    @contextmanager
    def within_limits(self) -> Iterator[None]:
        try:
            yield
        except LimitError as error:
            self.limits.append(str(error))


def search(
    subject: Subject, steps: int, chip: Chip, compiler: Compiler, seed: int, ideal: Distribution | None
) -> Search:
    state = Search(chip, compiler, ideal)
    sizes = {name: estimate_size(subject, steps, name) for name in fitting_constructions(subject)}
    contenders: list[tuple[Plan, str, Candidate]] = []
    for name in sorted(sizes, key=lambda name: sizes[name].two_qubit_gates):
        plan = make_plan(subject, steps, name)
        if sizes[name].qubits > len(chip.qubits) or state.rules_out(plan, _rough(sizes[name].two_qubit_gates)):
            continue
        with state.within_limits():
            check_size(subject, steps, name)
            options = _options(plan, state)
            if shaped := best_shaped(plan, chip, compiler):
                state.offer(plan, options[0][0] if options else UNUSED, shaped)
            contenders += [(plan, strategy, found) for strategy, found in _route_options(plan, options, state, seed)]
    for plan, strategy, found in sorted(contenders, key=lambda contender: contender[2].rank)[:2]:
        _refine(plan, strategy, found, state, seed)
    return state


def _rough(estimate: int) -> float:
    return _OPTIMISED_SHARE**2 * estimate


def _options(plan: Plan, state: Search) -> list[tuple[str, Lowered]]:
    """The different circuits that the strategies give and the chip has room for, the fewest CX first."""
    options: list[tuple[str, Lowered]] = []
    for strategy in _strategies(plan, state):
        with state.within_limits():
            built = lowered(plan, strategy)
            known = (other.circuit.data == built.circuit.data for _, other in options)
            if built.circuit.num_qubits <= len(state.chip.qubits) and not any(known):
                options.append((strategy, built))
    return sorted(options, key=lambda option: option[1].written_cx)


def _strategies(plan: Plan, state: Search) -> Iterator[str]:
    if not uses_strategy(plan.subject, plan.construction):
        yield UNUSED
        return
    yield "n-ancilla"
    widest = lowered(plan, "n-ancilla")
    if state.rules_out(plan, _OPTIMISED_SHARE * widest.written_cx):
        return
    yield from (name for name in STRATEGIES if name != "n-ancilla")
    if widest.written_cx <= _EFFORT:
        yield from (f"hybrid:{ancillas}" for ancillas in range(2, widest.ancillas))
        yield from (name for name in strategy_names() if name.startswith("qiskit:"))


def _route_options(
    plan: Plan, options: list[tuple[str, Lowered]], state: Search, seed: int
) -> Iterator[tuple[str, Candidate]]:
    for strategy, built in options:
        if state.best and state.effort > _EFFORT and strategy not in (*STRATEGIES, UNUSED):
            continue
        if state.rules_out(plan, _OPTIMISED_SHARE * built.written_cx):
            return
        if state.rules_out(plan, built.costs.cx_count or 0):
            continue
        with state.within_limits():
            found = routed(built, state.chip, state.compiler, seed)
            state.effort += found.rank.two_qubit_count
            state.offer(plan, strategy, found)
            yield strategy, found


def _refine(plan: Plan, strategy: str, first: Candidate, state: Search, seed: int) -> None:
    """Give a routed circuit that is close to the best more seeds, and each result its best placement."""
    if not state.best or first.rank.loss > _CONTENDING * state.best.found.rank.loss:
        return
    seeds = min(_EXTRA_SEEDS, _EFFORT // 4 // (first.rank.two_qubit_count + 1))
    built = lowered(plan, strategy)
    others = [routed(built, state.chip, state.compiler, seed + _SEED_STRIDE * (k + 1)) for k in range(seeds)]
    for found in sorted([first, *others], key=lambda found: found.rank)[:3]:
        state.offer(plan, strategy, found)
        if placed := _placed_anew(found, state):
            state.offer(plan, strategy, placed)


def _placed_anew(found: Candidate, state: Search) -> Candidate | None:
    narrow, qubits = active_circuit(found.circuit)
    placement = best_placement(footprint(read_gates(narrow), len(qubits)), state.chip)
    if not placement or placement.qubits == qubits:
        return None
    placed = moved(narrow, placement.qubits, len(state.chip.qubits))
    return candidate(lambda using: using.finish(placed, state.chip), state.compiler, state.chip)
