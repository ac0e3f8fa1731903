import numpy as np
import pytest

from phayang_tools.mixture.gaussians import Mixtures


def two_clouds(rng, count=4000):
    """State 0 has two clouds, a quarter of it at -300; state 1 has one; state 2 has no frames."""
    labels = rng.integers(2, size=count).astype(np.int32)
    centres = np.where(labels == 1, 900, np.where(rng.random(count) < 0.25, -300, 300))
    return np.rint(rng.normal(centres[:, None], 90, (count, 3))).astype(np.int16), labels, np.ones(count, np.float32)


def fitted(data):
    mixtures = Mixtures.blank(3, 3)
    mixtures = mixtures.reestimated(mixtures.sums(*data)).split(np.array([2, 1, 2]))
    for _ in range(25):
        mixtures = mixtures.reestimated(mixtures.sums(*data))
    return mixtures


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_mixtures_find_the_clouds_that_made_the_frames(seed):
    data = two_clouds(np.random.default_rng(seed))
    mixtures = fitted(data)
    assert mixtures.offsets.tolist() == [0, 2, 3, 4]
    assert mixtures.means[:, 0] == pytest.approx([-300, 300, 900, data[0][:, 0].mean()], abs=15)
    assert np.sqrt(mixtures.variances[2]) == pytest.approx(90, rel=0.1)
    assert np.exp(mixtures.log_weights) == pytest.approx([0.25, 0.75, 1, 1], abs=0.04)
    assert np.mean(mixtures.score(data[0], [1, 0]).argmin(1) == data[1]) > 0.999


@pytest.mark.parametrize("cut", [0, 1, 1234])
def test_sums_of_parts_add_up_to_the_sums_of_the_whole(cut):
    data = two_clouds(np.random.default_rng(cut))
    mixtures = fitted(data)
    parts = [mixtures.sums(*(column[part] for column in data)) for part in (slice(cut), slice(cut, None))]
    assert parts[0] + parts[1] == pytest.approx(mixtures.sums(*data), rel=1e-9)


def test_a_frame_without_weight_teaches_nothing():
    frames, labels, weights = two_clouds(np.random.default_rng(0))
    weights[labels == 1] = 0
    assert fitted((frames, labels, weights)).counts[1] == 0
