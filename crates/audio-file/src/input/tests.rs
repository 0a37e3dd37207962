use super::Input;
use crate::fields::words;
use crate::metadata::{Change, Timing, riff};
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

struct Playing {
    rate: f64,
    /// If not, it stands for a curve.
    is_steady: bool,
}

impl Timing for Playing {
    fn sample_rates(&self) -> (f64, f64) {
        (8000.0, 8000.0)
    }

    fn steady_rate(&self) -> Option<f64> {
        self.is_steady.then_some(self.rate)
    }

    fn steady_speed(&self) -> Option<f64> {
        self.steady_rate()
    }

    fn output_frames(&self, input_frames: f64) -> f64 {
        (input_frames / self.rate.abs()).ceil()
    }

    fn output_frame_of(&self, frame: f64, input_frames: f64) -> Option<f64> {
        let start = if self.rate < 0.0 { input_frames } else { 0.0 };
        (frame <= input_frames).then(|| (frame - start) / self.rate)
    }
}

/// Tiny files, so that most mutations fall in their headers.
fn samples(folder: &Path, outputs: &[&str]) -> Vec<Vec<u8>> {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.current_dir(folder).args("-v error -f lavfi -i sine=r=8000:d=0.01".split(' '));
    for output in outputs {
        ffmpeg.args("-metadata title=T -fflags +bitexact".split(' ').chain(output.split(' ')));
    }
    assert!(ffmpeg.status().expect("cannot run ffmpeg").success());
    let names = outputs.iter().map(|output| output.rsplit(' ').next().unwrap());
    names.map(|name| std::fs::read(folder.join(name)).unwrap()).collect()
}

/// Reads each mutation to its end, and takes its metadata through a change and out again.
fn fuzz(outputs: &[&str], extend: impl Fn(&mut Vec<u8>)) {
    let folder = tempfile::tempdir().unwrap();
    let mut samples = samples(folder.path(), outputs);
    samples.iter_mut().for_each(extend);
    let mut file = tempfile::NamedTempFile::new_in(&folder).unwrap();
    rig::fuzz::run(&samples.iter().map(Vec::as_slice).collect::<Vec<_>>(), 5000, |bytes| {
        // Emptying the file first would make some file systems wait for the disk.
        file.rewind().and_then(|()| file.write_all(bytes)).unwrap();
        file.as_file().set_len(bytes.len() as u64).unwrap();
        let (Ok(mut input), mut audio) = (Input::open(file.path()), Vec::new()) else {
            return false;
        };
        if input.read(0..1 << 20, &mut audio).is_err() {
            return false;
        }
        let frames = input.frames().unwrap_or(u64::MAX).min(1 << 20);
        assert_eq!(audio.len() as u64, frames * input.format.channels as u64);

        let (rate, is_steady) = [(0.3, true), (-2.0, true), (1.0, false)][bytes.len() % 3];
        let metadata = &mut input.notes.metadata;
        let (timing, input_frames, bits) = (&Playing { rate, is_steady }, Some(frames), 24);
        metadata.follow(&Change { timing, input_frames, keeps_level: false, bits, is_flac: true });
        let chunks = [riff::leading(metadata), riff::trailing(metadata, 8000, frames)].concat();
        assert!(chunks.iter().all(|chunk| chunk.len().is_multiple_of(2)));
        true
    });
}

#[test]
fn fuzz_wav() {
    let ixml = "<SYNC_POINT><SYNC_POINT_LOW>9</SYNC_POINT_LOW></SYNC_POINT><tempo>90</tempo>";
    let studio = [
        riff::chunk(b"smpl", &words([0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, 10, 40, 0, 0])),
        riff::chunk(b"cue ", &words([1, 1, 20, 0, 0, 0, 20])),
        riff::chunk(b"LIST", &[&b"adtl"[..], &riff::chunk(b"ltxt", &words([1, 9]))].concat()),
        riff::chunk(b"acid", &words([2, 60, 0, 2, 0, 120_f32.to_bits().into()])),
        riff::chunk(b"inst", &[60, 0, 0, 1, 99, 1, 127]),
        riff::chunk(b"iXML", ixml.as_bytes()),
    ];
    let adpcm = ["-c:a adpcm_ms -block_size 64 c.wav", "-c:a adpcm_ima_wav -block_size 64 d.wav"];
    let plain = ["a.wav", "-ac 3 -rf64 always -write_bext 1 b.wav"];
    fuzz(&[plain, adpcm].concat(), |wav| wav.extend(studio.concat()));
}

#[test]
fn fuzz_aiff_and_caf() {
    let aiff = b"MARK\0\0\0\x0a\0\x01\0\x01\0\0\0\x09\x01aINST\0\0\0\x14\x3c\0\0\x7f\x01\x7f\0\0\0\x01\0\x01\0\x01\0\0\0\0\0\0";
    let strings = [&b"strg\0\0\0\0\0\0\0\x12\0\0\0\x01"[..], &[0; 12], b"a\0"].concat();
    let caf = [&strings[..], b"mark\0\0\0\0\0\0\0\x24", &[0; 36]].concat();
    fuzz(&["-write_id3v2 1 a.aiff", "-c:a pcm_f32be b.aifc", "-ac 3 a.caf"], |file| {
        file.extend_from_slice(if file.starts_with(b"FORM") { aiff } else { &caf });
    });
}

#[test]
fn fuzz_compressed_files() {
    let lossless = ["-metadata_header_padding 0 a.flac", "-c:a alac b.m4a", "-c:a alac a.caf"];
    fuzz(&[&lossless[..], &["a.oga", "a.ogg", "-write_id3v1 1 a.mp3", "a.m4a"]].concat(), |_| {});
}
