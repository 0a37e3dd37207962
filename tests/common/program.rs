//! Running the `polyspeed` program in a folder of its own.

use rig::Frame;
use std::path::PathBuf;
use std::process::{Command, Output};

/// The one that Cargo has built, unless the environment names another.
pub fn program() -> String {
    std::env::var(rig::PROGRAM_VARIABLE).unwrap_or(env!("CARGO_BIN_EXE_polyspeed").to_owned())
}

pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Arguments are separated by spaces, and `__` stands for a space within one.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .args(arguments.split(' ').map(|argument| argument.replace("__", " ")));
        command
    }

    pub fn polyspeed(&self, arguments: &str) -> Output {
        self.command(&program(), arguments).output().unwrap()
    }

    /// Returns its standard output.
    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> String {
        self.tool(&program(), arguments)
    }

    #[track_caller]
    pub fn tool(&self, program: &str, arguments: &str) -> String {
        let output = self
            .command(program, arguments)
            .output()
            .unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
        assert!(
            output.status.success(),
            "{program} {arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// It must fail with one line that names the cause, and leave the folder as it was.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, cause: &str) {
        let (before, output) = (self.files(), self.polyspeed(arguments));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "{arguments}: {:?} {message}",
            output.status
        );
        assert!(message.lines().count() == 1 && message.contains(cause), "{arguments}: {message}");
        assert_eq!(self.files(), before, "{arguments}");
    }

    /// It must succeed with one warning that holds this text, or if that is empty, with none.
    #[track_caller]
    pub fn warns(&self, arguments: &str, warning: &str) {
        let output = self.polyspeed(arguments);
        let said = String::from_utf8_lossy(&output.stderr);
        // A slow machine also reports its progress.
        let warnings: Vec<&str> = said.lines().filter(|line| line.contains("warning: ")).collect();
        assert!(
            output.status.success()
                && warnings.len() == usize::from(!warning.is_empty())
                && said.contains(warning),
            "{arguments}: expected {warning:?}, and got {said:?}"
        );
    }

    /// What `ffprobe` shows of these entries, one on each line.
    pub fn probe(&self, entries: &str, name: &str) -> String {
        let shown = self.tool(
            "ffprobe",
            &format!("-v error -show_entries {entries} -of default=nw=1:nk=1 {name}"),
        );
        shown.trim().to_owned()
    }

    pub fn put_wav(&self, name: &str, sample_rate: u32, frames: &[Frame]) {
        let spec = hound::WavSpec {
            channels: 2,
            sample_rate,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        frames.as_flattened().iter().for_each(|sample| writer.write_sample(*sample).unwrap());
        writer.finalize().unwrap();
    }

    /// Renders to a new file. Returns its format, and its interleaved samples.
    #[track_caller]
    pub fn render_samples(&self, input_and_flags: &str) -> (hound::WavSpec, Vec<f32>) {
        self.succeeds(&format!("render --force {input_and_flags} rendered.wav"));
        self.read_wav("rendered.wav")
    }

    pub fn read_wav(&self, name: &str) -> (hound::WavSpec, Vec<f32>) {
        let reader = hound::WavReader::open(self.path(name)).unwrap();
        let spec = reader.spec();
        let full_scale = 2_f32.powi(i32::from(spec.bits_per_sample) - 1);
        let samples = match spec.sample_format {
            hound::SampleFormat::Float => reader.into_samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => reader
                .into_samples::<i32>()
                .map(|sample| sample.unwrap() as f32 / full_scale)
                .collect(),
        };
        (spec, samples)
    }

    #[track_caller]
    pub fn render(&self, input_and_flags: &str) -> Vec<Frame> {
        let (spec, samples) = self.render_samples(input_and_flags);
        assert_eq!(spec.channels, 2);
        samples.as_chunks().0.to_vec()
    }
}
