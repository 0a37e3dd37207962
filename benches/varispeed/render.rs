//! `polyspeed render`: its speed, also beside sox, and that its memory does not grow with the file.

use crate::Targets;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const ROUNDS: usize = 5;

fn write_noise(
    path: &Path,
    minutes: u32,
    sample_rate: u32,
    bits_per_sample: u16,
) -> hound::Result<()> {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate,
        bits_per_sample,
        sample_format: hound::SampleFormat::Int,
    };
    let (mut writer, mut random) =
        (hound::WavWriter::create(path, spec)?, fastrand::Rng::with_seed(1));
    (0..2 * 60 * minutes * sample_rate)
        .try_for_each(|_| writer.write_sample(random.i32(..) >> (34 - bits_per_sample)))?;
    writer.finalize()
}

/// The seconds that it took, and its peak memory in MB where the system tells.
fn render(folder: &Path, files_and_flags: &str) -> (f64, Option<f64>) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyspeed"));
    command
        .current_dir(folder)
        .args(["render", "--force"])
        .args(files_and_flags.split(' '))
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

/// In the system's ticks, user and system time together, of every child that has ended. Only Linux tells.
fn children_cpu_time() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let fields = status.rsplit_once(") ")?.1.split(' ');
    fields.skip(13).take(2).map(|ticks| ticks.parse::<f64>().ok()).sum()
}

fn cpu_time(folder: &Path, run: impl FnOnce()) -> Option<f64> {
    let _ = std::fs::remove_file(folder.join("out.wav"));
    let before = children_cpu_time()?;
    run();
    Some(children_cpu_time()? - before)
}

fn beside_sox(folder: &Path, targets: &mut Targets) -> Option<()> {
    for (from, to) in [(48_000, 44_100), (48_000, 96_000), (96_000, 44_100)] {
        write_noise(&folder.join("in.wav"), 6, from, 24).expect("cannot write the input");
        let ours = || _ = render(folder, &format!("in.wav out.wav --bits 24 --sample-rate {to}"));
        let sox = || {
            let arguments = ["-V1", "in.wav", "out.wav", "rate", "-v", &to.to_string()];
            let status = Command::new("sox").current_dir(folder).args(arguments).status();
            assert!(status.is_ok_and(|status| status.success()), "sox failed");
        };
        let ratios = (0..ROUNDS).map(|_| Some(cpu_time(folder, ours)? / cpu_time(folder, sox)?));
        let mut ratios: Vec<f64> = ratios.collect::<Option<_>>()?;
        ratios.sort_by(f64::total_cmp);
        let what =
            format!("× the CPU time of `sox rate -v`, 24-bit stereo, from {from} to {to} Hz");
        targets.at_most(&what, ratios[ROUNDS / 2], 1.0);
    }
    Some(())
}

fn real_time(folder: &Path, targets: &mut Targets) {
    write_noise(&folder.join("in.wav"), 6, 48_000, 16).expect("cannot write the input");
    for (flags, rate) in
        [("--rate 0.75", 0.75), ("--rate 1.5", 1.5), ("--sample-rate 44100 --bits 24", 1.0)]
    {
        let times_real_time = 360.0 / rate / render(folder, &format!("in.wav out.wav {flags}")).0;
        targets.at_least(
            &format!("× real time, of the output, for `render {flags}`"),
            times_real_time,
            200.0,
        );
    }
}

fn memory(folder: &Path, targets: &mut Targets) {
    let cases =
        ["in.wav out.wav --rate 3", "in.wav out.wav --rate -3", "in.flac out.wav --rate -3"];
    let [short, long] = [1, 60].map(|minutes| {
        write_noise(&folder.join("in.wav"), minutes, 48_000, 16).expect("cannot write the input");
        render(folder, "in.wav in.flac");
        cases.map(|case| render(folder, &format!("{case} --bits 16")).1)
    });
    for (case, peaks) in cases.into_iter().zip(short.into_iter().zip(long)) {
        if let (Some(short), Some(long)) = peaks {
            let what = format!(
                "memory for an hour against a minute, which takes {short:.1} MB: `render {case}`"
            );
            targets.at_most(&what, long / short, 1.1);
        }
    }
}

pub fn run(targets: &mut Targets) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).expect("cannot make a folder");
    real_time(folder.path(), targets);
    beside_sox(folder.path(), targets);
    memory(folder.path(), targets);
}
