import av
import numpy as np
import pytest
import soundfile

from annotator import InputError
from annotator.files.audio import decode, decode_pieces, duration_s
from annotator.files.file import single_file
from semctx.datasets.simulator.signals import write_aac
from tests.builders import recording_of, tone, write


def peak_hz(samples, rate=16_000):
    return np.abs(np.fft.rfft(samples)).argmax() * rate / len(samples)


@pytest.mark.parametrize("rate", [16_000, 44_100])
@pytest.mark.parametrize("ending", ["wav", "flac", "ogg", "m4a", "mp4", "3gp"])
def test_each_format_gives_the_tone_at_its_true_length(tmp_path, ending, rate):
    path, sound = tmp_path / f"clip.{ending}", tone(1000, 2, rate)
    (write_aac if ending in ("m4a", "mp4", "3gp") else soundfile.write)(path, sound, rate)
    samples = decode(single_file(path), 16_000)
    assert duration_s(single_file(path)) == pytest.approx(2, abs=0.002)
    assert len(samples) == pytest.approx(32_000, abs=20)
    assert peak_hz(samples) == pytest.approx(1000, abs=1)
    assert np.corrcoef(samples[:30_000], tone(1000, 2)[:30_000])[0, 1] > 0.98
    assert samples.std() == pytest.approx(0.5 / 2**0.5, rel=0.05)


def test_whole_numbers_in_a_caf_are_scaled(tmp_path):
    soundfile.write(tmp_path / "clip.caf", tone(500, 2, 8000), 8000, "PCM_16")
    samples = decode(single_file(tmp_path / "clip.caf"), 16_000)
    assert (peak_hz(samples), samples.std()) == pytest.approx((500, 0.5 / 2**0.5), rel=0.01)


def test_amr_as_older_androids_record_it(tmp_path):
    """No encoder is at hand, so the 100 frames of 20 ms hold arbitrary bits."""
    rng = np.random.default_rng(0)
    (tmp_path / "raw.amr").write_bytes(
        b"#!AMR\n" + b"".join(b"<" + rng.bytes(31) for _ in range(100))
    )
    with (
        av.open(tmp_path / "raw.amr") as raw,
        av.open(tmp_path / "clip.mp4", "w", "3gp") as wrapped,
    ):
        stream = wrapped.add_stream_from_template(raw.streams.audio[0], opaque=True)
        for packet in raw.demux():
            if packet.size:
                packet.stream = stream
                wrapped.mux(packet)
    samples = decode(single_file(tmp_path / "clip.mp4"), 16_000)
    assert len(samples) == 32_000
    assert samples.std() > 0


def test_the_content_chooses_the_decoder_and_channels_are_mixed(tmp_path):
    stereo = np.column_stack([tone(1000), np.zeros(16_000)])
    soundfile.write(tmp_path / "clip.m4a", stereo, 16_000, format="WAV")
    np.testing.assert_allclose(
        decode(single_file(tmp_path / "clip.m4a"), 16_000), tone(1000) / 2, atol=1e-4
    )


def test_pieces_equal_slices_of_the_whole(tmp_path):
    write_aac(tmp_path / "long.m4a", np.random.default_rng(0).normal(0, 0.1, 8000 * 80), 8000)
    file, pieces = single_file(tmp_path / "long.m4a"), [(0, 1), (1, 2.5), (60, 10), (79, 5)]
    whole = decode(file, 16_000)
    for (start, length), samples in zip(pieces, decode_pieces(file, 16_000, pieces), strict=True):
        np.testing.assert_array_equal(
            samples, whole[start * 16_000 : int((start + length) * 16_000)]
        )


def test_a_playlist_is_not_followed(tmp_path):
    write_aac(tmp_path / "other.m4a", tone(1000))
    path = write(tmp_path / "clip.m4a", "ffconcat version 1.0", "file other.m4a")
    with pytest.raises(InputError, match="damaged"):
        decode(single_file(path), 16_000)


def test_a_raw_aac_has_its_true_length_and_an_odd_tag_does_no_harm(tmp_path):
    samples = np.r_[np.zeros(5 * 16_000), np.random.default_rng(0).normal(0, 0.2, 5 * 16_000)]
    for name, kind in (("20240304_100000.aac", "adts"), ("20240304_110000.m4a", "mp4")):
        with av.open(str(tmp_path / name), "w", format=kind) as container:
            container.metadata["title"] = "cafX"
            stream = container.add_stream("aac", 16_000, layout="mono")
            frame = av.AudioFrame.from_ndarray(samples.astype("f4")[None], "fltp", "mono")
            frame.rate, frame.pts = 16_000, 0
            container.mux([*stream.encode(frame), *stream.encode(None)])
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes().replace(b"cafX", b"caf\xe9"))
    np.testing.assert_allclose(
        recording_of(tmp_path).streams["audio"]["duration_s"], [10, 10], atol=0.2
    )
