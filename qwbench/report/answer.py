"""The verdicts in words, for the first screen of the report and for the terminal."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from markupsafe import Markup

from qwbench.report.contests import Point, Row, Score
from qwbench.report.verdicts import Verdict
from qwbench.report.wording import ABSENT, counted, fixed, listed, one_line, step_list, whole

_BOLD = Markup("<b>{}</b>")


def tally(rows: Sequence[Row]) -> str:
    """Such as "12 cases: 10 ok, 2 skipped"."""
    statuses = Counter(row["status"] for row in rows)
    parts = [f"{statuses[name]:,} {name}" for name in ("ok", "skipped", "failed", "pending") if statuses[name]]
    return ": ".join(filter(None, (counted(len(rows), "case"), ", ".join(parts))))


def headline(verdicts: Sequence[Verdict]) -> str:
    """One sentence on the whole run."""
    measured = [verdict for verdict in verdicts if verdict.basis != "cost"]
    if not verdicts:
        return "No circuit was compiled for a device, so there is nothing to rank."
    if not measured:
        return _cheapest(verdicts)
    standing = [verdict for verdict in measured if verdict.basis == "score"]
    if not standing:
        return "No circuit rises above the noise floor."
    lost = len(measured) - len(standing)
    rest = f" In {lost:,}, no circuit rises above the noise floor." if lost else ""
    if not any(verdict.ties or verdict.behind for verdict in standing):
        circuits = listed(list(dict.fromkeys(verdict.best.circuit for verdict in standing)), 3)
        return f"The result rises above the noise floor {_share(len(standing), len(measured))}, with {circuits}.{rest}"
    name, wins, tied = _leader(standing)
    return f"{name} scores best{', or ties for best,' if tied else ''} {_share(wins, len(measured))}.{rest}"


def _cheapest(verdicts: Sequence[Verdict]) -> str:
    name, wins, tied = _leader(verdicts)
    if not any(verdict.ties or verdict.behind for verdict in verdicts):
        return "These are costs alone, with one circuit for each walk and device: no score ranks them."
    return f"{name} needs the fewest two-qubit gates{', or ties,' if tied else ''} {_share(wins, len(verdicts))}."


def _leader(verdicts: Sequence[Verdict]) -> tuple[str, int, bool]:
    """The circuit that most often wins or ties, how often, and whether any of those is a tie."""
    picks = Counter(verdict.best.circuit for verdict in verdicts)
    leads = picks + Counter(point.circuit for verdict in verdicts for point in verdict.ties)
    leader = max(picks, key=lambda circuit: (leads[circuit], picks[circuit]))
    tied = any(leader in [point.circuit for point in (each.best, *each.ties)] for each in verdicts if each.ties)
    return str(leader), leads[leader], tied


def _share(part: int, total: int) -> str:
    if total == 1:
        return "for this walk and device"
    if part == total:
        return f"in {'both' if total == 2 else f'all {total:,}'} pairs of walk and device"
    return f"in {part:,} of {total:,} pairs of walk and device"


def summary_cells(verdict: Verdict) -> list[str]:
    """Walk, device, best circuit, steps, two-qubit gates, score, noise floor, and the steps survived."""
    best, score = verdict.best, verdict.best.score
    name = "none" if verdict.basis == "noise" else f"{best.circuit}{' (tie)' * bool(verdict.ties)}"
    cells = [one_line(verdict.contest.walk, 48), one_line(verdict.contest.setting, 48), one_line(name)]
    cells += [str(best.steps), whole(best.costs.two_qubit_count)]
    if score is None:
        return [*cells, "flat" if best.fidelity else ABSENT, ABSENT, ABSENT]
    reach = "at the noise floor" if verdict.basis == "noise" else "not the first step"
    if survived := verdict.survived:
        reach = counted(survived[-1].steps, "step") + (", all run" if len(survived) == len(verdict.history) else "")
    return [*cells, f"{'mirror ' * best.flat}{fixed(score.value)}", fixed(score.floor), reach]


def paragraph(verdict: Verdict) -> Markup:
    """Which circuit to use, what it costs and how long it survives."""
    sentences = {"score": _on_score, "noise": _on_noise, "cost": _on_cost}[verdict.basis](verdict)
    if not verdict.best.verified:
        sentences.append("It was too large to verify.")
    return Markup(" ").join(filter(None, sentences))


def _on_score(verdict: Verdict) -> list[str]:
    best = verdict.best
    assert best.score is not None
    if best.flat:
        score = Markup(
            "Fidelity tells nothing on so flat a distribution; the mirror score is {}, and 0 for pure noise."
        )
    else:
        score = Markup("Its fidelity is {}, and {} for pure noise.")
    ties = ""
    if verdict.ties:
        ties = f"It ties with {listed([point.circuit for point in verdict.ties], 3)}: the intervals overlap."
    return [
        Markup("Use {}: {}.").format(_name(best), _cost(best)),
        score.format(_interval(best.score), fixed(best.score.floor, 2)),
        Markup("It is above the noise floor {}.").format(_survival(verdict)),
        ties,
        _warning(verdict),
    ]


def _warning(verdict: Verdict) -> str:
    """The mirror vouches only for the gates. And counts that merely avoid the unused bit strings beat random bits."""
    fidelity, encoding = verdict.best.fidelity, verdict.contest.summary.encoding
    if fidelity is None:
        return ""
    even = replace(fidelity, floor=fidelity.floor * 2**encoding.bits / encoding.vertices)
    if even.above_floor or even.floor > 1 - 1e-6:
        return ""
    if verdict.best.flat:
        return "Even so, its counts are not clearly closer to the exact walk than pure noise is."
    return f"Even so, this tells little: an even spread over the vertices would score {even.floor:.2f}."


def _survival(verdict: Verdict) -> Markup:
    history, survived = verdict.history, verdict.survived
    later = [point.steps for point in history[len(survived) :] if point.survives]
    if not survived:
        return Markup("<b>only at {}</b>, and not at step {}").format(step_list(later), history[0].steps)
    reach = _BOLD.format(f"{'up to' if len(survived) > 1 else 'at'} {counted(survived[-1].steps, 'step')}")
    if len(survived) == len(history):
        return Markup("{}, the most that were run").format(reach)
    return Markup("{}, and not at {}").format(reach, history[len(survived)].steps)


def _on_noise(verdict: Verdict) -> list[str]:
    best = verdict.best
    flat = (
        "Fidelity tells nothing on so flat a distribution, and the mirror score is that of pure noise, or close to it."
    )
    return [
        Markup("<b>No circuit is above the noise floor</b>, even at {}.").format(counted(best.steps, "step")),
        flat if best.flat else "",
        Markup("The cheapest is {}: {}.").format(best.circuit, _cost(best)),
    ]


def _on_cost(verdict: Verdict) -> list[str]:
    best = verdict.best
    rival = ""
    if verdict.ties:
        rival = f"It ties with {listed([point.circuit for point in verdict.ties], 3)}."
    elif verdict.behind:
        rival = f"Next is {verdict.behind[0].circuit}, with {verdict.behind[0].costs.two_qubit_count:,.0f}."
    unscored = "Nothing was measured."
    if best.fidelity:
        unscored = (
            "Fidelity tells nothing on so flat a distribution, and no mirror circuit was run, so there is no score."
        )
    opening = Markup("The cheapest is {}: {}." if verdict.ties or verdict.behind else "{} needs {}.")
    return [opening.format(_name(best), _cost(best)), rival, unscored]


def _name(point: Point) -> Markup:
    name = _BOLD.format(point.circuit)
    return Markup("{} (which chose {})").format(name, point.chosen) if point.chosen else name


def _cost(point: Point) -> Markup:
    gates = _BOLD.format(counted(point.costs.two_qubit_count, "two-qubit gate"))
    qubits = counted(point.costs.active_qubits, "qubit")
    return Markup("{} on {} for {}").format(gates, qubits, counted(point.steps, "step"))


def _interval(score: Score) -> Markup:
    return Markup("<b>{}</b> ({} to {})").format(fixed(score.value), fixed(score.low), fixed(score.high))
