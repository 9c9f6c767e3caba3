"""A few lines on how a run went."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from .i18n import tr
from .problems import Problems
from .rules.finding import Finding
from .rules.terms import some_of, term
from .rules.verdict import Verdict, worst
from .track.trackside import Signal

_MOST_LISTED = 12


def of_findings(findings: Sequence[Finding], rulebook: str) -> list[str]:
    verdicts = defaultdict(list)
    for finding in findings:
        if finding.signal:
            verdicts[finding.signal].append(finding.verdict)
    counts = Counter(str(worst(each)) for each in verdicts.values())
    lines = [
        tr(
            "Signals checked under {rulebook}: {all}. "
            "Fail {fail}, not assessed {unknown}, warning {warning}, pass {ok}.",
            rulebook=rulebook,
            all=len(verdicts),
            fail=counts["fail"],
            unknown=counts["not_assessed"],
            warning=counts["warning"],
            ok=counts["pass"],
        )
    ]
    failures = [finding for finding in findings if finding.verdict is Verdict.FAIL]
    if len(failures) <= _MOST_LISTED:
        lines += [f"  {finding.signal or finding.other}, {finding.rule}: {finding.message}" for finding in failures]
    else:
        lines += [_failing(rule, failures) for rule, _ in Counter(finding.rule for finding in failures).most_common()]
    unknown: dict[str, Counter[str]] = defaultdict(Counter)
    for finding in findings:
        if finding.verdict is Verdict.NOT_ASSESSED and finding.missing:
            unknown[finding.missing][finding.rule] += 1
    for missing, rules in unknown.items():
        each = ", ".join(f"{rule} ({count})" for rule, count in rules.most_common())
        lines.append(tr("Not assessed for want of {missing}: {rules}.", missing=missing, rules=each))
    return lines


def of_proposal(signals: list[Signal]) -> list[str]:
    kinds = Counter(term(signal.function or signal.kind) for signal in signals)
    if not kinds:
        return [tr("No signal is proposed: no station or junction lacks one. For block signals, set block_length.")]
    return [tr("Signals proposed: {counts}.", counts=", ".join(f"{kind} {count}" for kind, count in kinds.items()))]


def of_moves(shifts: dict[str, int]) -> list[str]:
    moves = [f"  {name}: {shift:+d} m" for name, shift in shifts.items()]
    return [tr("Signals moved: {count}.", count=len(moves)), *(moves if len(moves) <= _MOST_LISTED else ())]


def of_problems(problems: Problems) -> list[str]:
    each = ", ".join(f"{layer} {count}" for layer, count in Counter(one.layer for one in problems).most_common())
    return [tr("Rows skipped or doubted: {counts}. See the layer input_problems.", counts=each)] if each else []


def _failing(rule: str, failures: list[Finding]) -> str:
    signals = list(dict.fromkeys(str(one.signal or one.other) for one in failures if one.rule == rule))
    return "  " + tr("{rule} fails for {count}: {signals}", rule=rule, count=len(signals), signals=some_of(signals))
