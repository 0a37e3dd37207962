//! The crate as its users see it.

use polyspeed_audio_file::Reader;
use std::process::Command;

const FRAMES: usize = 20_000;

/// A folder with the same stereo ramp as `a.wav` and `a.flac`, and its samples.
fn ramp() -> (tempfile::TempDir, Vec<f32>) {
    let folder = tempfile::tempdir().unwrap();
    let sample_format = hound::SampleFormat::Int;
    let spec =
        hound::WavSpec { channels: 2, sample_rate: 44_100, bits_per_sample: 16, sample_format };
    let mut writer = hound::WavWriter::create(folder.path().join("a.wav"), spec).unwrap();
    let samples = (0..FRAMES as i16).flat_map(|frame| [frame, -frame]);
    samples.clone().for_each(|sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    let flac = Command::new("flac").args(["--silent", "a.wav"]).current_dir(&folder).status();
    assert!(flac.expect("cannot run flac").success());
    (folder, samples.map(|sample| f32::from(sample) / 32_768.0).collect())
}

#[test]
fn pieces_of_any_size_join_up_to_the_whole_file_on_another_thread() {
    let (folder, wanted) = ramp();
    for name in ["a.wav", "a.flac"] {
        let mut reader = Reader::open(folder.path().join(name)).unwrap();
        assert_eq!((reader.sample_rate(), reader.channels()), (44_100, 2));
        let read = move || [1, 0, 5000, usize::MAX, 7].map(|frames| reader.read(frames).unwrap());
        let pieces = std::thread::spawn(read).join().unwrap();
        assert_eq!(pieces.each_ref().map(|piece| piece.len() / 2), [1, 0, 5000, FRAMES - 5001, 0]);
        assert!(pieces.concat() == wanted, "{name}");
    }
}

#[test]
fn an_oddity_is_a_warning_and_lost_audio_is_an_error_that_stays() {
    let (folder, wanted) = ramp();
    let path = folder.path().join("a.flac");
    let flac = std::fs::read(&path).unwrap();
    std::fs::write(&path, [&flac[..], &[0; 100]].concat()).unwrap();
    let mut reader = Reader::open(&path).unwrap();
    assert!(reader.read(usize::MAX).unwrap() == wanted);
    assert_eq!(reader.warnings(), ["stray bytes after its audio were skipped"]);

    std::fs::write(&path, &flac[..flac.len() - 10]).unwrap();
    let mut reader = Reader::open(&path).unwrap();
    for frames in [usize::MAX, 1] {
        assert!(reader.read(frames).unwrap_err().to_string().contains("cut off"));
    }
}
