import numpy as np
import pytest

from phayang.audio.convert import Converter
from phayang.errors import PhayangError

VOICE = np.random.default_rng(1).normal(0, 3000, 16000).astype(np.int16)
SILENCE = np.zeros_like(VOICE)


def converted(frames, block=16000):
    converter = Converter(16000, frames.shape[1] if frames.ndim > 1 else 1)
    blocks = [converter.convert(frames[start : start + block]) for start in range(0, len(frames), block)]
    return np.concatenate([*blocks, converter.flush()]).astype(int)


@pytest.mark.parametrize("block", [320, 16000])
@pytest.mark.parametrize(
    "channels",
    [
        [VOICE, VOICE],
        [VOICE, SILENCE],
        [SILENCE, VOICE],
        [VOICE, -VOICE],
        [VOICE, SILENCE + 9000],
        [SILENCE] * 5 + [VOICE] + [SILENCE] * 2,
        [VOICE, -VOICE, VOICE, -VOICE],
    ],
    ids=["both", "left", "right", "opposed", "dead input with an offset", "one of eight", "two opposed pairs"],
)
def test_speech_survives_any_wiring(channels, block):
    np.testing.assert_array_equal(converted(np.stack(channels, axis=1), block), VOICE)


def test_speakers_who_take_turns_on_two_channels_are_both_heard():
    first, second = np.concatenate([VOICE, SILENCE, SILENCE]), np.concatenate([SILENCE, SILENCE, VOICE // 2])
    mixed = converted(np.stack([first, second], axis=1), 1600)
    assert mixed[:16000].std() > 0.9 * first[:16000].std()
    assert mixed[32000:].std() > 0.35 * second[32000:].std()


def test_floats_at_the_scale_of_integers_are_turned_down_not_clipped():
    assert np.corrcoef(converted(VOICE.astype(np.float32)), VOICE)[0, 1] > 0.999


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e300])
def test_a_bad_float_spoils_only_itself(bad):
    samples = VOICE / 32768
    samples[100] = bad
    np.testing.assert_array_equal(np.delete(converted(samples), 100), np.delete(VOICE, 100))


def test_samples_that_are_not_numbers_are_damage():
    with pytest.raises(PhayangError, match="not numbers"):
        converted(np.full(1000, np.nan))
