import numpy as np
import pytest

from semctx.features.audio import events

CLASSES = [name for first in events.KINDS.values() for name in (first, f"after {first}")]


def scores(samples):
    """With a network that gives each frame's peak to the second class, and half to the first."""

    def network(frame):
        assert len(frame) == events.FRAME_SAMPLES
        return np.pad([frame.max() / 2, frame.max()], (0, len(CLASSES) - 2))

    return events.measure_clip(np.array(samples, float), network, CLASSES)


def test_a_kind_has_the_mean_of_its_best_score_in_each_frame():
    values = scores(np.repeat([0.2, 0.8], events.FRAME_SAMPLES))
    assert values[0] == pytest.approx(np.log10(0.51))
    assert values[1:] == pytest.approx(-2)


@pytest.mark.parametrize("length", [3900, 15_600, 19_500, 160_000])
def test_the_end_of_a_clip_is_heard(length):
    assert scores(np.append(np.zeros(length - 1), 1))[0] > -2


@pytest.mark.parametrize("samples", [[], [1] * 3899, [np.nan] * 16_000])
def test_too_little_sound_has_no_events(samples):
    assert np.isnan(scores(samples)).all()


def test_clips_count_by_their_length():
    clips = np.array([scores([0.2] * 16_000), scores([0.6] * 16_000), scores([])])
    assert events.scores_of(events.pooled(clips, np.array([3, 1, 9])))[0] == pytest.approx(0.3)
    assert np.isnan(events.pooled(clips[2:], np.array([1]))).all()
