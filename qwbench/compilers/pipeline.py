"""One case, from its walk to a verified circuit on its device."""

from dataclasses import replace
from time import perf_counter

from qiskit.exceptions import QiskitError

from qwbench.circuits import Subject, check_size, estimate_size, fitting_constructions
from qwbench.compilers.auto import AUTO, search
from qwbench.compilers.builtin import find_compiler
from qwbench.compilers.candidates import SHAPED_STRATEGY, Candidate, best_shaped, checked, is_hopeless, routed
from qwbench.compilers.chip import Chip, chip_of
from qwbench.compilers.compilation import Compilation, Costs
from qwbench.compilers.compiler import Compiler
from qwbench.compilers.costs import with_device_costs
from qwbench.compilers.gates import moved
from qwbench.compilers.logical import Plan, lowered, make_plan
from qwbench.compilers.skips import capacity, no_couplers, too_wide
from qwbench.compilers.verification.verdict import Verdict
from qwbench.devices import Device
from qwbench.errors import LimitError
from qwbench.strategies import UNUSED
from qwbench.walks.outcomes import Distribution


def compile_walk(
    subject: Subject,
    steps: int,
    *,
    construction: str,
    strategy: str,
    device: Device,
    compiler: str,
    seed: int,
    ideal: Distribution | None,
) -> Compilation:
    """Build, cost, place, route and verify. But for `compile_s`, the result depends on the arguments alone.

    `ideal` is the exact distribution over vertices, or None where that is too large to compute.
    """
    using, chip = find_compiler(compiler), chip_of(device)
    try:
        if construction == AUTO:
            return _compile_auto(subject, steps, chip, using, seed, ideal)
        return _compile_fixed(make_plan(subject, steps, construction), strategy, chip, using, seed, ideal)
    except LimitError as error:
        return Compilation("skipped", str(error))
    except QiskitError as error:
        return Compilation("failed", f"{compiler} could not compile for {device.name}: {error.message}")


def _compile_fixed(
    plan: Plan, strategy: str, chip: Chip, compiler: Compiler, seed: int, ideal: Distribution | None
) -> Compilation:
    started = perf_counter()
    check_size(plan.subject, plan.steps, plan.construction)
    built = lowered(plan, strategy)
    costs, encoding = built.costs, plan.subject.encoding
    if not chip.coupler_losses:
        return Compilation("skipped", no_couplers(chip), costs=costs)
    if built.circuit.num_qubits > len(chip.qubits):
        return Compilation("skipped", too_wide(plan, strategy, built.circuit.num_qubits, chip), costs=costs)
    best = best_shaped(plan, chip, compiler) if strategy in (UNUSED, SHAPED_STRATEGY) else None
    try:
        if not best or not is_hopeless(costs.cx_count or 0, encoding.bits, chip, best.rank):
            found = routed(built, chip, compiler, seed)
            best = found if not best or found.rank < best.rank else best
    except LimitError as error:
        if not best:
            return Compilation("skipped", str(error), costs=costs)
    costs = replace(costs, compile_s=perf_counter() - started)
    return _conclude(*checked(best, chip, compiler, ideal, encoding), chip, costs)


def _compile_auto(
    subject: Subject, steps: int, chip: Chip, compiler: Compiler, seed: int, ideal: Distribution | None
) -> Compilation:
    started = perf_counter()
    if not chip.coupler_losses:
        return Compilation("skipped", no_couplers(chip))
    state = search(subject, steps, chip, compiler, seed, ideal)
    choice = state.best or next(iter(state.failed), None)
    if choice is None:
        return Compilation("skipped", state.limits[0] if state.limits else _nothing_fits(subject, steps, chip))
    costs = replace(lowered(choice.plan, choice.strategy).costs, compile_s=perf_counter() - started)
    done = _conclude(choice.found, choice.verdict, chip, costs)
    wrong = dict.fromkeys(_label(other.plan, other.strategy) for other in state.failed if state.best)
    remark = f"auto passed over what failed verification: {', '.join(wrong)}." if wrong else ""
    return replace(done, chosen=_label(choice.plan, choice.strategy), message=f"{done.message} {remark}".strip())


def _label(plan: Plan, strategy: str) -> str:
    return plan.construction if strategy == UNUSED else f"{plan.construction} with {strategy}"


def _nothing_fits(subject: Subject, steps: int, chip: Chip) -> str:
    qubits, name = min((estimate_size(subject, steps, name).qubits, name) for name in fitting_constructions(subject))
    return (
        f"{make_plan(subject, steps, name).name} needs at least {qubits} qubits and {capacity(chip)}. "
        "Choose a larger device, or a smaller walk."
    )


def _conclude(found: Candidate, verdict: Verdict, chip: Chip, costs: Costs) -> Compilation:
    circuit = moved(found.circuit, chip.qubits, chip.device.qubits)
    if verdict.verified is False:
        # No number without a check: a wrong circuit reports no cost.
        return Compilation("failed", verdict.message, False, circuit=circuit)
    return Compilation(
        "ok", verdict.message, verdict.verified, costs=with_device_costs(costs, found.gates, chip), circuit=circuit
    )
