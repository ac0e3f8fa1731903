"""Decides when to listen: always, after a wake phrase, or on push-to-talk. All its time is audio time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from phayang import Recognizer
from phayang.audio.convert import Pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.daemon.config import TriggerConfig
from phayang.daemon.history import History
from phayang.results import Utterance

_LEAD_IN = int(0.4 * SAMPLE_RATE)  # of room tone, before a recogniser joins the stream
_ONSET = int(0.4 * SAMPLE_RATE)  # speech begins this long before it is noticed, or before the button is down
_CHIME_DELAY = int(0.7 * SAMPLE_RATE)  # a command in the same breath has begun by then, and gets no chime
_HOLD = int(0.5 * SAMPLE_RATE)  # a shorter press is a tap
_RELEASE = int(0.3 * SAMPLE_RATE)  # people let go during their last syllable
_OVERTIME = 15 * SAMPLE_RATE  # for speech that began in time
_WAKE_TAIL_SECONDS = 0.35  # rejected speech that ends this soon after the wake phrase was its own last sound


@dataclass(frozen=True, slots=True)
class Ears:
    recognizer: Recognizer
    dictation: bool
    spotter: Recognizer | None
    trigger: TriggerConfig


@dataclass(slots=True)
class _Turn:
    """A stretch of listening that a wake phrase or a press began. Positions count samples of the stream."""

    began: int
    deadline: int  # for speech to begin
    cutoff: int  # for it to end
    held: bool = False
    woken: bool = False
    chime_at: int | None = None


class Listener:
    def __init__(self, ears: Ears, on_heard: Callable[[str, Utterance], None], on_chime: Callable[[], None]) -> None:
        self.history = History()
        self._ears = ears
        self._on_heard = on_heard
        self._on_chime = on_chime
        self._turn: _Turn | None = None
        self._recognizer_zero = self._spotter_zero = 0  # where in the stream each one's own time began
        self._unreported = 0  # where speech that has given no result yet may begin
        self._understood = 0  # where the last command ended: nothing before it is ever heard again
        # Spotted within a turn: either the phrase said again, or a command that sounds like it. The recogniser decides.
        self._doubtful_wake: Utterance | None = None

    @property
    def is_listening(self) -> bool:
        return self._ears.trigger.always or self._turn is not None

    def hear(self, pcm: Pcm) -> None:
        self.history.append(pcm)
        if self.is_listening:
            self._recognise(pcm)
        if self._ears.spotter:
            self._consider(self._ears.spotter.feed(pcm))
        if self._turn:
            self._watch(self._turn)

    def finish(self) -> None:
        """The stream has ended: reports what was still being said."""
        if self._ears.spotter:
            self._consider(self._ears.spotter.finish())
        if self._ears.trigger.always:
            self._report(self._ears.recognizer.finish())
        self.stop()

    def interrupt(self) -> None:
        """The stream broke off. Half a command is not acted on."""
        self._ears.recognizer.finish()
        if self._ears.spotter:
            self._ears.spotter.finish()
        self.history.clear()
        self._turn = self._doubtful_wake = None
        self._recognizer_zero = self._spotter_zero = self._unreported = self.history.end

    def use(self, ears: Ears) -> None:
        """Changes commands or settings. Speech that is under way is heard again by the new recogniser."""
        old, self._ears = self._ears, ears
        if ears.spotter is not old.spotter:
            self._spotter_zero = self.history.end
        if ears.trigger.always:
            self._turn = self._doubtful_wake = None
        if ears.recognizer is not old.recognizer:
            old.recognizer.finish()
            if self.is_listening:
                self._join(self._unreported)

    def press(self, *, held: bool) -> None:
        """Begins a turn, or gives the present one its full time again."""
        if self._ears.trigger.always:
            return
        was_listening = self.is_listening
        self._turn = self._new_turn(self.history.end)
        self._turn.held = held
        if not was_listening:
            self._join(max(self._unreported, self.history.end - _ONSET))

    def release(self) -> None:
        """After a tap the turn goes on; after a hold it ends."""
        if self._turn and self._turn.held:
            self._turn.held = False
            if self.history.end - self._turn.began >= _HOLD:
                self._turn.deadline = self._turn.cutoff = self.history.end + _RELEASE

    def stop(self) -> None:
        while self._turn:  # ending one may uncover a wake phrase, which begins another
            self._end_turn()

    def _consider(self, spotted: Iterable[Utterance]) -> None:
        for own in spotted:
            phrase = replace(_shifted(own, self._spotter_zero), intent=None)
            if own.intent is None or (phrase.start + phrase.end) / 2 * SAMPLE_RATE < self._understood:
                continue
            if self._turn and self._ears.recognizer.in_speech and not self._ears.dictation:
                self._doubtful_wake = phrase
            else:
                self._wake(phrase)

    def _wake(self, phrase: Utterance) -> None:
        end = round(phrase.end * SAMPLE_RATE)
        self._doubtful_wake = None
        self._on_heard("wake", phrase)
        if not (self._turn and self._turn.held):
            self._turn = self._new_turn(end)
            self._turn.woken, self._turn.chime_at = True, end + _CHIME_DELAY
        self._join(max(end, self._understood))

    def _new_turn(self, position: int) -> _Turn:
        deadline = position + round(self._ears.trigger.timeout * SAMPLE_RATE)
        return _Turn(position, deadline, deadline + _OVERTIME)

    def _join(self, position: int) -> None:
        """Starts the recogniser afresh at a moment of the recent past."""
        self._unreported = position = min(max(position, self.history.start), self.history.end)
        self._ears.recognizer.finish()
        self._ears.recognizer.feed(self.history.room_tone(_LEAD_IN))
        self._recognizer_zero = position - _LEAD_IN
        self._recognise(self.history.since(position))

    def _recognise(self, pcm: Pcm) -> None:
        recognizer = self._ears.recognizer
        utterances = recognizer.feed(pcm)
        understood = self._report(utterances)
        if self._doubtful_wake and (utterances or not recognizer.in_speech):
            self._wake(self._doubtful_wake)
            return
        if not recognizer.in_speech:
            self._unreported = max(self._unreported, self.history.end - _ONSET)
        if understood and self._turn and not self._turn.held:
            self._turn.chime_at = None
            if not self._ears.dictation:
                self._turn = None
            elif self._turn.cutoff > self._turn.deadline:  # not ending by a release
                self._turn = self._new_turn(self.history.end)

    def _watch(self, turn: _Turn) -> None:
        now, speaking = self.history.end, self._ears.recognizer.in_speech
        if not turn.held and now >= (turn.cutoff if speaking else turn.deadline):
            self._end_turn()
        elif turn.chime_at is not None and now >= turn.chime_at and not speaking:
            turn.chime_at = None
            self._on_chime()

    def _end_turn(self) -> None:
        self._report(self._ears.recognizer.finish())
        self._turn = None
        if self._doubtful_wake:
            self._wake(self._doubtful_wake)

    def _report(self, utterances: Iterable[Utterance]) -> bool:
        """Whether any was understood."""
        understood = False
        for own in utterances:
            utterance = _shifted(own, self._recognizer_zero)
            self._unreported = max(self._unreported, round(utterance.end * SAMPLE_RATE))
            if utterance.intent is not None or utterance.text:
                understood, self._understood, self._doubtful_wake = True, self._unreported, None
                self._on_heard("dictation" if self._ears.dictation else "command", utterance)
            elif not self._doubtful_wake and not self._is_wake_tail(utterance):
                self._on_heard("rejected", utterance)
        return understood

    def _is_wake_tail(self, utterance: Utterance) -> bool:
        turn = self._turn
        return turn is not None and turn.woken and utterance.end < turn.began / SAMPLE_RATE + _WAKE_TAIL_SECONDS


def _shifted(utterance: Utterance, samples: int) -> Utterance:
    def moved(seconds: float) -> float:
        return max(0.0, round(seconds + samples / SAMPLE_RATE, 3))

    return replace(
        utterance,
        start=moved(utterance.start),
        end=moved(utterance.end),
        words=tuple(replace(word, start=moved(word.start), end=moved(word.end)) for word in utterance.words),
        syllables=tuple(replace(part, start=moved(part.start), end=moved(part.end)) for part in utterance.syllables),
    )
