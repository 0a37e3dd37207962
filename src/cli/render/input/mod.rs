//! Decoding an audio file, a packet at a time.

mod container;

use anyhow::{Context, Result, anyhow, bail, ensure};
use std::fs::File;
use std::io::{ErrorKind, Read, Seek};
use std::path::Path;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_MP3};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

const MAX_CHANNELS: usize = 32;
const NOT_AUDIO: &str = "it is not a WAV, AIFF, FLAC, MP3 or Ogg Vorbis file";

pub struct Input {
    pub sample_rate: u32,
    pub channels: usize,
    /// WAV's mask of the speakers that the channels are for, or 0.
    pub speakers: u32,
    /// What the file says its length is, if that can be trusted.
    pub declared_frames: Option<u64>,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    /// The decoder trims an MP3 to its declared length. Packets from here on are kept whole, since that
    /// length was a guess, or only that of the first of several joined files.
    untrimmed_from: Option<i64>,
    /// Decoded samples for each true one.
    parts_per_sample: usize,
    /// The stream runs on with silence past the declared length.
    is_padded: bool,
    /// Decoded, and not yet a whole frame.
    pending: Vec<f32>,
    frames_read: u64,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let mut file = File::open(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!("there is no such file"),
            _ => error.into(),
        })?;
        ensure!(!file.metadata()?.is_dir(), "it is a folder");
        if file.stream_position().is_err() {
            // A pipe: its header cannot be read without going back.
            let mut copy = tempfile::tempfile()?;
            std::io::copy(&mut file, &mut copy)?;
            file = copy;
            file.rewind()?;
        }
        ensure!(file.metadata()?.len() > 0, "it is empty");
        let tidied = container::tidy(&file)?;
        let (tidied_frames, folded, tidied_speakers) =
            tidied.as_ref().map_or((None, None, None), |tidied| {
                (Some(tidied.frames), tidied.folded, Some(tidied.speakers))
            });
        let source: Box<dyn MediaSource> = match tidied {
            Some(tidied) => Box::new(ReadOnlySource::new(tidied.stream)),
            None => {
                let length = container::length_before_tag(&file);
                file.rewind()?;
                match length {
                    Some(length) => Box::new(ReadOnlySource::new(file.take(length))),
                    None => Box::new(file),
                }
            }
        };
        let stream = MediaSourceStream::new(source, Default::default());
        let probed = symphonia::default::get_probe().probe(
            &Default::default(),
            stream,
            Default::default(),
            Default::default(),
        );
        let format = probed.map_err(|error| match error {
            Error::Unsupported(reason) if reason.contains("probe") => anyhow!(NOT_AUDIO),
            other => explained(other),
        })?;
        let (track, decoder) = first_track(&*format)?;
        let parameters = decoder.codec_params();
        let sample_rate =
            parameters.sample_rate.filter(|rate| *rate > 0).context("it gives no sample rate")?;
        let (channels, parts_per_sample) = folded
            .unwrap_or((parameters.channels.as_ref().map_or(0, |channels| channels.count()), 1));
        ensure!(
            (1..=MAX_CHANNELS).contains(&channels),
            "it has {channels} channels, and the limit is {MAX_CHANNELS}"
        );
        // Without an encoder's tag, an MP3's length is only a guess from its first frames.
        let is_guess = parameters.codec == CODEC_ID_MP3 && track.delay.is_none();
        let tagged_end =
            track.num_frames.unwrap_or(0) as i64 + i64::from(track.padding.unwrap_or(0));
        let speakers = match &parameters.channels {
            Some(Channels::Positioned(positions)) => u32::try_from(positions.bits()).unwrap_or(0),
            _ => 0,
        };
        Ok(Self {
            sample_rate,
            channels,
            speakers: tidied_speakers.unwrap_or(speakers),
            untrimmed_from: (parameters.codec == CODEC_ID_MP3).then_some(if is_guess {
                i64::MIN
            } else {
                tagged_end
            }),
            declared_frames: tidied_frames
                .or(track.num_frames.filter(|frames| *frames > 0 && !is_guess)),
            track_id: track.id,
            format,
            decoder,
            parts_per_sample,
            is_padded: tidied_frames.is_some(),
            pending: Vec::new(),
            frames_read: 0,
        })
    }

    /// Replaces `samples` with some more whole frames, interleaved. False at the end of the file.
    pub fn read(&mut self, samples: &mut Vec<f32>) -> Result<bool> {
        let remaining = self
            .declared_frames
            .filter(|_| self.is_padded)
            .map_or(u64::MAX, |frames| frames - self.frames_read);
        if remaining == 0 || !self.decode(samples)? {
            ensure!(self.frames_read > 0, "it holds no audio");
            // An Ogg file that is cut off lacks its last page, and one that is cut out may overstate its length.
            let declared = self.declared_frames.filter(|_| !self.is_ogg()).unwrap_or(0);
            ensure!(
                self.frames_read >= declared,
                "it is cut off or damaged: {} of its {declared} frames are there",
                self.frames_read
            );
            return Ok(false);
        }
        let frame_parts = self.channels * self.parts_per_sample;
        samples.splice(..0, self.pending.drain(..));
        let frames = ((samples.len() / frame_parts) as u64).min(remaining);
        self.pending.extend(samples.drain(frames as usize * frame_parts..));
        if self.parts_per_sample > 1 {
            *samples = samples
                .chunks_exact(self.parts_per_sample)
                .filter_map(|parts| parts.last().copied())
                .collect();
        }
        self.frames_read += frames;
        Ok(true)
    }

    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<bool> {
        let is_mp3 = self.decoder.codec_params().codec == CODEC_ID_MP3;
        loop {
            let mut packet = match self.format.next_packet() {
                Ok(Some(packet)) => packet,
                Ok(None) => return Ok(false),
                // Ogg streams can follow one another in a file.
                Err(Error::ResetRequired) => {
                    let (track, decoder) = first_track(&*self.format)?;
                    (self.track_id, self.decoder) = (track.id, decoder);
                    continue;
                }
                // FLAC has no mark at its end; its declared length tells whether it is whole.
                Err(Error::IoError(error))
                    if error.kind() == ErrorKind::UnexpectedEof
                        && self.decoder.codec_params().codec == CODEC_ID_FLAC
                        && !self.is_ogg() =>
                {
                    return Ok(false);
                }
                Err(error) => return Err(explained(error)),
            };
            if packet.track_id != self.track_id {
                continue;
            }
            if self.untrimmed_from.is_some_and(|from| packet.pts.get() >= from) {
                packet.trim_end = 0_u64.into();
            }
            match self.decoder.decode(&packet) {
                Ok(audio) => {
                    let same_layout = self.is_padded
                        || (audio.spec().rate(), audio.num_planes())
                            == (self.sample_rate, self.channels);
                    ensure!(same_layout, "its sample rate or channels change partway through");
                    audio.copy_to_vec_interleaved(samples);
                    return Ok(true);
                }
                // An MP3 cut from a longer one starts with frames that lean on what is gone.
                Err(Error::DecodeError(_)) if is_mp3 && self.frames_read == 0 => {}
                Err(error) => return Err(explained(error)),
            }
        }
    }

    fn is_ogg(&self) -> bool {
        self.format.format_info().short_name == "ogg"
    }
}

fn first_track(format: &dyn FormatReader) -> Result<(Track, Box<dyn AudioDecoder>)> {
    let track =
        format.default_track(TrackType::Audio).context("it holds no audio that can be decoded")?;
    let Some(parameters) = track.codec_params.as_ref().and_then(|parameters| parameters.audio())
    else {
        bail!(NOT_AUDIO)
    };
    let decoder = symphonia::default::get_codecs()
        .make_audio_decoder(parameters, &AudioDecoderOptions::default());
    Ok((track.clone(), decoder.map_err(explained)?))
}

fn explained(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("it is cut off")
        }
        Error::IoError(error) => error.into(),
        Error::Unsupported(reason) => anyhow!("its encoding is not supported ({reason})"),
        other => anyhow!("it is damaged ({other})"),
    }
}
