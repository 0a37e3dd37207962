"""The built VST3 in dawdreamer, a JUCE host. POLYSPEED_VST3 names the bundle."""

import os
import tempfile
import unittest
from pathlib import Path

import dawdreamer
import numpy as np

RATE = 48_000
BLOCK = 128
LATENCY = 320


def tone(hz, seconds, channels=2):
    time = np.arange(int(seconds * RATE)) / RATE
    return np.tile(0.5 * np.sin(2 * np.pi * hz * time), (channels, 1))


def rate_travel(rate):
    """Where a rate lies on the control's travel: a square law on each side of 1x."""
    offset = np.asarray(rate) - 1
    return 0.5 + 0.5 * np.sign(offset) * np.sqrt(offset / np.where(offset > 0, 3, -5))


def line_and_spur(samples):
    """The strongest line in Hz, and the next strongest in dB below it."""
    size = 8 * len(samples)
    levels = np.abs(np.fft.rfft(samples * np.kaiser(len(samples), 24), size))
    line = levels.argmax()
    others = np.delete(levels, np.s_[max(line - 80, 0) : line + 80])
    return line * RATE / size, 20 * np.log10(others.max() / levels[line])


class Track:
    def __init__(self):
        self.engine = dawdreamer.RenderEngine(RATE, BLOCK)
        bundle = os.environ["POLYSPEED_VST3"]
        self.plugin = self.engine.make_plugin_processor("polyspeed", bundle)
        described = self.plugin.get_parameters_description()
        self.index = {each["name"]: each["index"] for each in described}

    def set(self, name, travel):
        self.plugin.set_parameter(self.index[name], float(travel))

    def shown(self, name):
        return self.plugin.get_parameter_text(self.index[name])

    def automate(self, name, travels):
        self.plugin.set_automation(self.index[name], travels.astype(np.float32))

    def render(self, audio):
        source = self.engine.make_playback_processor("in", audio.astype(np.float32))
        self.engine.load_graph([(source, []), (self.plugin, ["in"])])
        self.engine.render(audio.shape[1] / RATE)
        return self.engine.get_audio()


class Vst3Test(unittest.TestCase):
    def test_by_default_it_passes_audio_late_by_its_reported_latency(self):
        track, audio = Track(), tone(997, 0.5)
        output = track.render(audio)
        self.assertEqual(track.plugin.get_latency_samples(), LATENCY)
        error = output[:, 1000 + LATENCY :] - audio[:, 1000:-LATENCY]
        self.assertLess(np.abs(error).max(), 1e-6)

    def test_an_automation_curve_moves_the_head_by_its_integral(self):
        track, audio = Track(), tone(1000, 3)
        frames = np.arange(audio.shape[1])
        curve = np.interp(frames / RATE, [0, 0.5, 1.5, 3], [1, 1, 0.5, 0.5])
        track.set("Inertia", 0)
        track.automate("Rate", rate_travel(curve))
        output = track.render(audio)[0, LATENCY:]

        # The host steps the curve once per block.
        speed = curve[frames // BLOCK * BLOCK]
        speed[np.abs(speed - 1) <= 0.0005] = 1
        position = np.cumsum(speed) - 1
        expected = 0.5 * np.sin(2 * np.pi * 1000 * position / RATE)[: len(output)]
        self.assertLess(np.abs(output - expected)[1000:].max(), 1e-3)
        hz, spur_db = line_and_spur(output[-16384:])
        self.assertAlmostEqual(hz, 500, delta=0.5)
        self.assertLess(spur_db, -140)

    def test_the_hosts_own_controls_switch_between_interpolators(self):
        track, audio = Track(), tone(9000, 2)
        track.set("Rate", rate_travel(0.84))
        track.automate("Listen", np.repeat([0, 0.5], RATE))
        output = track.render(audio)[0]
        self.assertLess(line_and_spur(output[RATE - 16384 : RATE])[1], -140)
        # Linear's first image against its tone, at 9 kHz of 48 kHz.
        linear_db = 40 * np.log10(9000 / (RATE - 9000))
        self.assertAlmostEqual(line_and_spur(output[-16384:])[1], linear_db, delta=0.2)

    def test_bar_resync_follows_the_hosts_tempo(self):
        track = Track()
        track.engine.set_bpm(240)
        track.set("Rate", rate_travel(0.5))
        track.set("Resync", 2 / 3)
        ramp = np.arange(3 * RATE) / 2**20
        output = track.render(np.tile(ramp, (2, 1)))[0, LATENCY:]
        for second in (0.5, 1.5, 2.9):
            lag = second - output[int(second * RATE)] * 2**20 / RATE
            self.assertAlmostEqual(lag, second % 1 / 2, delta=1e-4)

    def test_it_plays_a_mono_recording(self):
        # dawdreamer cannot change the layout of a plugin that has a sidechain, so the
        # mono layout is tested in tests/hosts/buffers.rs.
        track = Track()
        track.set("Rate", rate_travel(0.5))
        output = track.render(tone(1000, 1, channels=1))
        self.assertAlmostEqual(line_and_spur(output[0, -16384:])[0], 500, delta=0.5)

    def test_saved_state_restores_the_settings_and_the_sound(self):
        saved, restored, audio = Track(), Track(), tone(1000, 0.5)
        saved.set("Rate", rate_travel(0.75))
        saved.set("A Kernel", 6 / 20)
        expected = saved.render(audio)
        with tempfile.TemporaryDirectory() as folder:
            saved.plugin.save_state(str(Path(folder, "state")))
            restored.plugin.load_state(str(Path(folder, "state")))
        self.assertEqual(restored.shown("A Kernel"), "Hermite 4p3o")
        self.assertEqual(restored.shown("Rate"), "0.75")
        np.testing.assert_array_equal(restored.render(audio), expected)
