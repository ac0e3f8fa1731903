"""The sections of a report on commands."""

from collections import Counter
from math import sqrt

from phayang_tools.corpus import Clip
from phayang_tools.evaluation.corpus_figures import CommandTest, Tally
from phayang_tools.evaluation.report.charts import Axis, Series, Spot, chart
from phayang_tools.evaluation.report.markup import Content, Html, markup, note, section, table, tag, thai
from phayang_tools.evaluation.report.parts import ROWS, Fault, headline, rate, speaker_section, worst_section
from phayang_tools.evaluation.scoring import accepted_commands
from phayang_tools.evaluation.systems import Result
from phayang_tools.evaluation.thresholds import Advice, Point

_MEANINGS = {
    "right accepts": "commands that were accepted, and as the right one",
    "false accepts": "other clips in which a command was accepted",
    "forced accuracy": "commands that come out right when nothing is rejected",
}
_NOTHING, _OTHER_SPEECH = tag("i", "nothing"), tag("i", "other speech")
_Z = 1.96  # 95% confidence


def sections(test: CommandTest, tally: Tally, advice: Advice, *, with_audio: bool) -> list[Html]:
    headlines = [headline(name, *tally["all"].get(name, (0, 0)), meaning) for name, meaning in _MEANINGS.items()]
    missed = {clip: result for clip, result in test.answers.own.items() if not test.is_right(clip, result)}
    accepted = {clip: result for clip, result in test.answers.foreign.items() if accepted_commands(result)}
    errors = sorted((missed | accepted).items(), key=lambda error: _gravity(error[1]), reverse=True)
    faults = [_fault(test, clip, result) for clip, result in errors[:ROWS]]
    order = "What was wrongly accepted comes first, the surest on top; then the least sure rejections."
    return [
        section("summary", f"At threshold {test.answers.threshold:g}", tag("dl", headlines, class_="headlines")),
        section("threshold", "Threshold", _suggestion(advice), _curves(advice)),
        speaker_section(tally, "right accepts", is_error=False),
        _confusions(test, missed, accepted),
        worst_section(faults, len(errors), order, with_audio=with_audio),
    ]


def _suggestion(advice: Advice) -> Html:
    present, suggested = advice.present, advice.suggested
    if suggested is None:
        return tag("p", "No threshold is suggested: ", advice.obstacle, class_="advice")
    option = tag("code", f"--threshold {suggested.threshold:g}")
    points = {"suggested": suggested} if suggested == present else {"suggested": suggested, "present": present}
    verdict = ["Keep ", option, ": no other does better here."] if suggested == present else ["Use ", option, "."]
    rows = [[f"{point.threshold:g} ({name})", *_rates(point)] for name, point in points.items()]
    return markup(
        tag("p", verdict, class_="advice"),
        table(["threshold", "misses", "of which wrong", "false accepts"], rows),
        note(
            "Each row is a real run at that threshold. The suggestion has the least sum of the two rates, where a "
            "false accept or a wrong command counts twice. With this many clips, the true miss rate may be ",
            _interval(suggested.misses, suggested.commands),
            " and the false accept rate ",
            _interval(suggested.false_accepts, suggested.others),
            " (95%, Wilson). It was chosen on these very clips, so expect a little worse on new ones.",
        ),
    )


def _rates(point: Point) -> list[Content]:
    return [rate(point.misses, point.commands), point.wrong, rate(point.false_accepts, point.others)]


def _interval(count: int, total: int) -> str:
    middle, reach = count + _Z**2 / 2, _Z * sqrt(count * (total - count) / total + _Z**2 / 4)
    low, high = (100 * max(0, middle + side) / (total + _Z**2) for side in (-reach, reach))
    return f"{low:.1f} to {high:.1f}%"


def _curves(advice: Advice) -> Html:
    def spot(point: Point) -> Spot:
        return 100 * point.false_accepts / max(1, point.others), 100 * point.misses / max(1, point.commands)

    marks = [Series(f"present, {advice.present.threshold:g}", "present", [spot(advice.present)])]
    if advice.suggested and advice.suggested != advice.present:
        marks.append(Series(f"suggested, {advice.suggested.threshold:g}", "suggested", [spot(advice.suggested)]))
    trade = [Series("thresholds 0.01 to 0.99", "misses", list(map(spot, advice.curve))), *marks]
    most_accepts, most_misses = map(max, zip(*(each for series in trade for each in series.spots), strict=True))

    figures, lines = [], []
    if advice.present.commands:
        lines.append(Series("misses", "misses", [(point.threshold, spot(point)[1]) for point in advice.curve]))
    if advice.present.others:
        lines.append(Series("false accepts", "accepts", [(point.threshold, spot(point)[0]) for point in advice.curve]))
    if len(lines) == 2:
        axes = Axis.of_percent("false accepts", most_accepts), Axis.of_percent("misses", most_misses)
        figures.append(chart("Misses against false accepts", *axes, trade))
    shares = Axis.of_percent("share of clips", max(most_accepts, most_misses))
    figures.append(chart("Errors by threshold", Axis("threshold", 1, ""), shares, lines))
    rows = [[f"{point.threshold:g}", *_rates(point)] for point in advice.curve[9::10]]
    return markup(
        tag("div", figures, class_="charts"),
        table(["threshold", "misses", "of which wrong", "false accepts"], rows),
        note("The curves and this table are estimated from one run at 0.01. A real run can differ by a few clips."),
    )


def _confusions(test: CommandTest, missed: dict[Clip, Result], accepted: dict[Clip, Result]) -> Html:
    said = Counter(map(test.meant, test.answers.own))
    pairs = Counter((test.meant(clip), _intents(result)) for clip, result in missed.items())
    pairs.update(("", _intents(result)) for result in accepted.values())
    commonest = sorted(pairs.items(), key=lambda pair: (-pair[1], not pair[0][1]))
    rows: list[list[Content]] = [
        [
            thai(meant) if meant else _OTHER_SPEECH,
            thai(heard) if heard else _NOTHING,
            markup(count, " of ", said[meant] if meant else len(test.answers.foreign)),
        ]
        for (meant, heard), count in commonest[:ROWS]
    ]
    return section("confusions", "Confusions", table(["said", "accepted", "clips"], rows, texts=2, total=len(pairs)))


def _intents(result: Result) -> str:
    return " + ".join(each["intent"] for each in accepted_commands(result))


def _confidence(result: Result) -> float:
    """Rounded down, or a rejection could seem to reach the threshold."""
    surest = max((each["confidence"] for each in accepted_commands(result) or result["utterances"]), default=0)
    return int(100 * surest) / 100


def _gravity(result: Result) -> float:
    return 1 + _confidence(result) if accepted_commands(result) else -_confidence(result)


def _fault(test: CommandTest, clip: Clip, result: Result) -> Fault:
    is_command = clip in test.answers.own
    said = clip.text or (test.meant(clip) if is_command else _OTHER_SPEECH)
    if accepted := accepted_commands(result):
        verdict = "False accept" if not is_command else "Wrong command" if len(accepted) == 1 else "Several commands"
        heard = " + ".join(each["text"] for each in accepted)
        return Fault(clip, f"{verdict}, confidence {_confidence(result):.2f}", said, heard)
    verdict = f"Rejected, confidence {_confidence(result):.2f}" if result["utterances"] else "No speech was heard"
    guess = test.forced[clip]["text"]
    return Fault(clip, verdict, said, [_NOTHING, tag("i", "; at threshold 0: "), guess] if guess else _NOTHING)
