//! One render: playing on this thread, and writing on another.

use super::level::{Level, Peaks};
use super::options::Options;
use super::pattern::Patterned;
use super::player::{CHUNK_FRAMES, Player};
use super::reel::Reel;
use super::travel::Travel;
use super::{MAX_SECONDS, cannot_read, interrupt, speed, warn};
use crate::cli::progress::Progress;
use crate::cli::safe_file::SafeFile;
use crate::{Pattern, Slot};
use anyhow::{Context, Result, ensure};
use polyspeed_audio_file::internals::{Change, Container, Format, Input, Length, Spool, Timing};
use polyspeed_engine::internals::USUAL_TEMPO_BPM;
use std::sync::mpsc;

/// Waiting for the thread that writes them.
const QUEUED_CHUNKS: usize = 4;

pub struct Job<'a> {
    pub options: &'a Options,
    pub travel: &'a Travel,
    pub pattern: Option<&'a Pattern>,
    pub container: Container,
    pub file: &'a SafeFile,
}

impl Job<'_> {
    /// Gives `warnings` as soon as nothing is left to refuse, and returns any that arise later.
    pub fn render(&self, mut input: Input, mut warnings: Vec<String>) -> Result<Vec<String>> {
        let (options, travel) = (self.options, self.travel);
        // A pattern has been through the slot, and is not to take its colour again for nothing.
        let is_played = self.pattern.is_some() && travel.stays_on_frames();
        let slot = if is_played { Slot::default().into() } else { options.slot() };
        let is_copied = travel.stays_on_frames() && slot.is_transparent();
        let keeps_samples = is_copied && self.pattern.is_none() && options.gain == 0.0;
        let exact_bits = input.format.integer_bits.filter(|_| keeps_samples);
        let format = Format::new(
            self.container,
            input.format,
            travel.output_hz as u32,
            options.bits,
            exact_bits,
        )?;
        self.prepare(&mut input, format).with_context(|| cannot_read(options))?;

        let output_frames = |frames: u64| travel.output_frames(frames as f64);
        let expected_frames = input.expected_frames().map(output_frames);
        self.check_length(expected_frames.unwrap_or(0.0), format)?;
        let length = Length {
            frames: expected_frames.unwrap_or(0.0) as u64,
            is_certain: input.frames().is_some(),
        };
        let is_exact = exact_bits.is_some_and(|bits| bits <= format.bits.count());
        let mut level = Level::new(format.bits, options.gain, !options.no_dither && !is_exact);
        let patterned = self.patterned(&input, &mut warnings)?;
        let mut metadata = std::mem::take(&mut input.notes.metadata);
        warnings.extend(self.input_warnings(&mut input));
        warn(&warnings);

        let input_frames = input.expected_frames();
        let mut player =
            Player::new(travel, Reel::new(input, patterned, is_copied), slot, options)?;
        let mut progress = Progress::new("Rendering");
        let mut play = || self.play(&mut player, expected_frames, &mut progress);
        let mut guarded = options.guard.then(|| self.play_to_spool(&mut play)).transpose()?;
        let lowered_db = guarded.as_ref().and_then(|(_, peaks)| level.make_room_for(*peaks));
        let keeps_level = keeps_samples && lowered_db.is_none();
        let (bits, is_flac) = (format.bits.count(), self.container == Container::Flac);
        let change = Change { timing: travel, input_frames, keeps_level, bits, is_flac };
        let mut warnings = metadata.follow(&change);

        let mut sent = 0;
        let next_chunk = || {
            let Some((spool, peaks)) = &mut guarded else { return play() };
            interrupt::check()?;
            let (mut chunk, end) = (Vec::new(), sent + (CHUNK_FRAMES * format.channels) as u64);
            spool.read(sent..end.min(peaks.samples), &mut chunk)?;
            sent += chunk.len() as u64;
            Ok(Some(chunk).filter(|chunk| !chunk.is_empty()))
        };
        self.write_beside(next_chunk, |chunks| {
            format.write(self.file.file(), &metadata, length, &mut level, chunks)
        })?;

        warnings.extend(self.input_warnings(&mut player.reel.input));
        if let invalid @ 1.. = player.reel.invalid_samples() {
            warnings.push(format!(
                "{invalid} samples of the input were NaN or infinite, and were played as silence"
            ));
        }
        warnings.extend(
            lowered_db.map(|db| format!("--guard lowered the level by {db} dB, so as not to clip")),
        );
        warnings.extend(level.clipping());
        Ok(warnings)
    }

    fn patterned(&self, input: &Input, warnings: &mut Vec<String>) -> Result<Option<Patterned>> {
        let Some(pattern) = self.pattern else { return Ok(None) };
        let tempo = speed::tempo(self.options, input);
        if tempo.is_none() {
            warnings.push(format!("with no --tempo, the pattern plays at {USUAL_TEMPO_BPM} BPM"));
        }
        let tempo = tempo.unwrap_or(USUAL_TEMPO_BPM);
        Patterned::new(pattern, tempo, input, self.options, self.file.folder()).map(Some)
    }

    fn input_warnings(&self, input: &mut Input) -> Vec<String> {
        let name = self.options.input.display();
        input.notes.warnings.drain(..).map(|warning| format!("{name}: {warning}")).collect()
    }

    /// Finds the input's end first if the head starts there, if the output may be too long, or if
    /// what is carried over depends on the length.
    fn prepare(&self, input: &mut Input, format: Format) -> Result<()> {
        let travel = self.travel;
        // A header may overstate the length, or not give it. An hour then stands in.
        let frames =
            input.expected_frames().map_or(3600.0 * travel.input_hz, |frames| frames as f64);
        let metadata = &input.notes.metadata;
        // FLAC has WAV's chunks, with their sizes, before its audio.
        let has_early_sizes = self.container == Container::Flac && metadata.needs_wav_chunks();
        let needs_end = !travel.forwards
            || metadata.has_positions()
            || has_early_sizes
            || self.check_length(travel.output_frames(frames), format).is_err();
        if needs_end {
            speed::find_end(input, self.file.folder())?;
        } else if travel.curve.ever_reverses() {
            input.allow_going_back(self.file.folder())?;
        }
        Ok(())
    }

    fn check_length(&self, frames: f64, format: Format) -> Result<()> {
        ensure!(
            frames / self.travel.output_hz <= MAX_SECONDS,
            "the output would last more than a week"
        );
        self.file.check_room_for(format.least_bytes(frames as u64))
    }

    fn play(
        &self,
        player: &mut Player,
        expected_frames: Option<f64>,
        progress: &mut Progress,
    ) -> Result<Option<Vec<f32>>> {
        interrupt::check()?;
        let mut chunk = player.play().with_context(|| cannot_read(self.options))?;
        if self.options.is_inverted {
            chunk.iter_mut().flatten().for_each(|sample| *sample = -*sample);
        }
        let played = player.frames_played as f64;
        ensure!(played > 0.0, "the head leaves the file before it plays anything");
        let seconds = (played / self.travel.output_hz) as u64;
        progress.show(
            expected_frames.map(|frames| played / frames),
            &format!("{}:{:02}", seconds / 60, seconds % 60),
        );
        Ok(chunk)
    }

    /// The level depends on the highest peak, so all of it is played before any is written.
    fn play_to_spool(
        &self,
        mut play: impl FnMut() -> Result<Option<Vec<f32>>>,
    ) -> Result<(Spool, Peaks)> {
        let (mut spool, mut peaks) = (Spool::new(self.file.folder())?, Peaks::default());
        while let Some(chunk) = play()? {
            peaks.add(&chunk);
            spool.append(&chunk)?;
        }
        Ok((spool, peaks))
    }

    fn write_beside(
        &self,
        mut next_chunk: impl FnMut() -> Result<Option<Vec<f32>>>,
        write: impl FnOnce(mpsc::IntoIter<Vec<f32>>) -> Result<()> + Send,
    ) -> Result<()> {
        let (sender, receiver) = mpsc::sync_channel(QUEUED_CHUNKS);
        let mut send_all = move || {
            // If the writer has stopped, it has the reason.
            while next_chunk()?.is_some_and(|chunk| sender.send(chunk).is_ok()) {}
            anyhow::Ok(())
        };
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| write(receiver.into_iter()));
            let played = send_all();
            drop(send_all);
            let written = writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            played.and(
                written.with_context(|| format!("cannot write {}", self.options.output.display())),
            )
        })
    }
}
