"""A few lines on how a run went."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from .i18n import tr
from .problems import Problems, grouped
from .rules.finding import Finding
from .rules.terms import some_of, term
from .rules.verdict import Verdict, worst
from .track.trackside import Signal

_MOST_LISTED = 12
_MOST_CAUSES = 3
_REPEATED = 10  # so many rows with one cause are worth a line of their own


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
    if of_the_layout := Counter(str(finding.verdict) for finding in findings if not finding.signal):
        lines.append(
            tr(
                "Entries and track ends checked: {all}. Fail {fail}, not assessed {unknown}.",
                all=of_the_layout.total(),
                fail=of_the_layout["fail"],
                unknown=of_the_layout["not_assessed"],
            )
        )
    failures = [finding for finding in findings if finding.verdict is Verdict.FAIL]
    if len(failures) <= _MOST_LISTED:
        lines += [f"  {finding.signal or finding.other}, {finding.rule}: {finding.message}" for finding in failures]
    else:
        lines += [_failing(rule, failures) for rule, _ in Counter(finding.rule for finding in failures).most_common()]
    unknown: dict[str, Counter[str]] = defaultdict(Counter)
    for finding in findings:
        if finding.verdict is Verdict.NOT_ASSESSED and finding.missing:
            unknown[finding.missing][finding.rule] += 1
    ranked = sorted(unknown.items(), key=lambda one: -one[1].total())
    for missing, rules in ranked[:_MOST_LISTED]:
        each = ", ".join(f"{rule} ({count})" for rule, count in rules.most_common())
        lines.append(tr("Not assessed for want of {missing}: {rules}.", missing=missing, rules=each))
    if ranked:
        lines.append(tr("The layer data_needs shows what to supply or mend first, and where."))
    if resting := Counter(name for finding in findings for name in finding.rests_on):
        each = ", ".join(f"{name} ({count})" for name, count in resting.most_common())
        lines.append(tr("Findings that rest on a setting in place of data: {settings}.", settings=each))
    return lines


def of_proposal(signals: list[Signal], stations: int, problems: Problems) -> list[str]:
    kinds = Counter(term(signal.function or signal.kind) for signal in signals)
    if not kinds and any(problem.layer == "proposal" for problem in problems):
        return [tr("No signal could be proposed. The layer input_problems says why.")]
    if not kinds and not stations:
        return [
            tr(
                "No signal is proposed, since the tracks show no station or junction. Draw the switches, "
                "or for block signals set block_length."
            )
        ]
    if not kinds:
        return [tr("No signal is proposed: no station or junction lacks one. For block signals, set block_length.")]
    return [tr("Signals proposed: {counts}.", counts=", ".join(f"{kind} {count}" for kind, count in kinds.items()))]


def of_moves(shifts: dict[str, int]) -> list[str]:
    moves = [f"  {name}: {shift:+d} m" for name, shift in shifts.items()]
    return [tr("Signals moved: {count}.", count=len(moves)), *(moves if len(moves) <= _MOST_LISTED else ())]


def of_problems(problems: Problems) -> list[str]:
    each = ", ".join(f"{layer} {count}" for layer, count in Counter(one.layer for one in problems).most_common())
    if not each:
        return []
    repeated = [
        "  " + tr("{count} rows like this: {message}", count=len(group), message=group[0].message)
        for group in grouped(problems)[:_MOST_CAUSES]
        if len(group) >= _REPEATED
    ]
    return [tr("Rows skipped or doubted: {counts}. See the layer input_problems.", counts=each), *repeated]


def _failing(rule: str, failures: list[Finding]) -> str:
    signals = list(dict.fromkeys(str(one.signal or one.other) for one in failures if one.rule == rule))
    return "  " + tr("{rule} fails for {count}: {signals}", rule=rule, count=len(signals), signals=some_of(signals))
