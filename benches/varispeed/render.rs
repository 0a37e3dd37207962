//! `polyspeed render`: its speed, and that its memory does not grow with the file.

use crate::Targets;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const SAMPLE_RATE: u32 = 48_000;

fn write_noise(path: &Path, minutes: u32) -> hound::Result<()> {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let (mut writer, mut random) =
        (hound::WavWriter::create(path, spec)?, fastrand::Rng::with_seed(1));
    (0..2 * 60 * minutes * SAMPLE_RATE)
        .try_for_each(|_| writer.write_sample(random.i16(-8000..8000)))?;
    writer.finalize()
}

/// The seconds that it took, and its peak memory in MB where the system tells.
fn render(folder: &Path, flags: &str) -> (f64, Option<f64>) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyspeed"));
    command
        .current_dir(folder)
        .args(["render", "in.wav", "out.wav", "--force"])
        .args(flags.split(' '))
        .stderr(Stdio::null());
    let (start, mut child, mut peak) =
        (Instant::now(), command.spawn().expect("cannot run polyspeed"), None);
    while child.try_wait().expect("cannot wait for polyspeed").is_none() {
        peak = crate::limits::megabytes(&child.id().to_string(), "VmHWM:").or(peak);
        std::thread::sleep(Duration::from_millis(5));
    }
    assert!(child.wait().is_ok_and(|status| status.success()), "polyspeed render failed");
    (start.elapsed().as_secs_f64(), peak)
}

pub fn run(targets: &mut Targets) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).expect("cannot make a folder");
    let peaks = [6, 60].map(|minutes| {
        write_noise(&folder.path().join("in.wav"), minutes).expect("cannot write the input");
        for (flags, rate) in
            [("--rate 0.75", 0.75), ("--rate 1.5", 1.5), ("--sample-rate 44100 --bits 24", 1.0)]
                .into_iter()
                .filter(|_| minutes == 6)
        {
            let times_real_time = 60.0 * f64::from(minutes) / rate / render(folder.path(), flags).0;
            targets.at_least(
                &format!("× real time, of the output, for `render {flags}`"),
                times_real_time,
                200.0,
            );
        }
        render(folder.path(), "--rate 3 --bits 16").1
    });
    if let [Some(short), Some(long)] = peaks {
        targets.at_most(
            &format!("memory for an hour against six minutes, which takes {short:.1} MB"),
            long / short,
            1.1,
        );
    }
}
