//! Vorbis or FLAC in Ogg, in one stream or a chain of them.

use super::flac_frames::FrameDecoder;
use super::ogg_pages::{Page, Pages};
use super::vorbis::Vorbis;
use crate::fields::rest;
use crate::input::refusal::{CUT_OFF, clock, contained, format_change, needs_converting};
use crate::input::{Decoder, Format, Notes, Opened, Source, id3};
use crate::metadata::{Metadata, xiph};
use anyhow::{Context, Result, bail, ensure};
use ogg::reading::BasePacketReader;

const VORBIS: &[u8] = b"\x01vorbis";
const FLAC: &[u8] = b"\x7fFLAC";
const OTHER_CODECS: [(&[u8], &str); 2] = [(b"OpusHead", "Opus"), (b"Speex", "Speex")];
/// In Ogg, FLAC's own signature follows a version and a count of headers.
const FLAC_HEAD_OFFSET: usize = 9;
const MAX_OTHER_STREAMS: usize = 1024;

type Oddity = Option<String>;

enum Codec {
    Vorbis(Box<Vorbis>),
    Flac(FrameDecoder),
}

/// One stream of the chain.
struct Link {
    serial: u32,
    next_page: u32,
    packets: BasePacketReader,
    /// Until the codec has all that it needs.
    headers: Vec<Vec<u8>>,
    codec: Option<Codec>,
    has_audio: bool,
}

struct Ogg {
    pages: Pages,
    /// None between streams.
    link: Option<Link>,
    /// That of the first audio, which the rest must share.
    format: Option<Format>,
    /// The last codec met that cannot be decoded, until a stream beside it can be.
    unsupported: Option<&'static str>,
    /// The serial numbers of streams that are passed over.
    others: Vec<u32>,
    frames: u64,
    /// Decoded while looking for the format.
    early: Vec<f32>,
}

pub fn open(source: &Source, notes: &mut Notes) -> Result<Opened> {
    let pages = Pages::new(id3::without_trailing(source)?);
    let (link, format, unsupported, others, frames, early) = Default::default();
    let mut ogg = Ogg { pages, link, format, unsupported, others, frames, early };
    let mut early = Vec::new();
    while ogg.format.is_none() && ogg.decode(&mut early, notes)? {}
    let format = ogg.format.context("it holds no audio that can be decoded")?;
    Ok(Opened::compressed(format, None, Ogg { early, ..ogg }))
}

impl Link {
    fn read(&mut self, page: Page, out: &mut Vec<f32>, tags: &mut Metadata) -> Result<Oddity> {
        self.next_page = page.number.wrapping_add(1);
        contained(|| self.packets.push_page(page.parsed))?.ok().context("it is damaged")?;
        while let Some(packet) = contained(|| self.packets.read_packet())? {
            self.take(packet.data, out, tags)?;
        }
        let Some(Codec::Vorbis(vorbis)) = &mut self.codec else { return Ok(None) };
        Ok(vorbis.end_page(page.granule, page.is_last, out))
    }

    fn take(&mut self, packet: Vec<u8>, samples: &mut Vec<f32>, tags: &mut Metadata) -> Result<()> {
        match &mut self.codec {
            Some(Codec::Vorbis(vorbis)) => {
                self.has_audio = true;
                vorbis.decode(packet)?;
            }
            Some(Codec::Flac(flac)) if packet.starts_with(b"\xff") => {
                self.has_audio = true;
                let is_sound =
                    flac.header(&packet).is_some() && flac.decode(&packet[..], 0, samples).is_ok();
                ensure!(is_sound, "it is damaged, or its sample rate or channels change");
            }
            Some(Codec::Flac(flac)) => flac.read_block(&packet, tags),
            None if self.headers.is_empty() && packet.starts_with(FLAC) => {
                self.codec = Some(Codec::Flac(FrameDecoder::new(rest(&packet, FLAC_HEAD_OFFSET))?));
            }
            None => {
                self.headers.push(packet);
                if let [identity, comments, setup] = &self.headers[..] {
                    xiph::read_comments(rest(comments, VORBIS.len()), tags);
                    self.codec = Some(Codec::Vorbis(Box::new(Vorbis::new(identity, setup)?)));
                    self.headers.clear();
                }
            }
        }
        Ok(())
    }

    fn format(&self) -> Option<Format> {
        self.codec.as_ref().map(|codec| match codec {
            Codec::Vorbis(vorbis) => vorbis.format(),
            Codec::Flac(flac) => flac.format,
        })
    }
}

impl Ogg {
    /// Ends a stream whose last page never came, as when a recording of a broadcast is stopped.
    fn abandon_link(&mut self, samples: &mut Vec<f32>, notes: &mut Notes) -> Result<()> {
        let Some(link) = self.link.take() else { return Ok(()) };
        ensure!(link.has_audio && !self.pages.skipped_bytes, "{CUT_OFF} or damaged");
        notes.warn("it lacks the mark that ends an Ogg stream, so it may be cut off");
        if let Some(Codec::Vorbis(mut vorbis)) = link.codec {
            vorbis.end_page(-1, true, samples);
        }
        Ok(())
    }

    fn begin(&mut self, page: &Page, samples: &mut Vec<f32>, notes: &mut Notes) -> Result<()> {
        // Streams that play side by side all begin before any has a second page.
        if self.link.as_ref().is_some_and(|link| link.next_page > 1) {
            self.abandon_link(samples, notes)?;
        }
        let is_supported = [VORBIS, FLAC].iter().any(|name| page.opening.starts_with(name));
        let other = OTHER_CODECS.iter().find(|(name, _)| page.opening.starts_with(name));
        if (is_supported || other.is_some()) && (self.link.is_some() || self.unsupported.is_some())
        {
            notes.warn("it has several audio tracks, and only one was read");
        }
        if is_supported && self.link.is_none() {
            self.unsupported = None;
            let (serial, next_page, packets) = (page.serial, page.number, BasePacketReader::new());
            let (headers, codec, has_audio) = (Vec::new(), None, false);
            self.link = Some(Link { serial, next_page, packets, headers, codec, has_audio });
        } else if self.link.is_none() {
            self.unsupported = other.map(|(_, name)| *name).or(self.unsupported);
        }
        Ok(())
    }

    fn read_page(&mut self, samples: &mut Vec<f32>, notes: &mut Notes) -> Result<bool> {
        let page = self.pages.read()?;
        match (&page, self.unsupported) {
            (Some(page), _) if page.is_first => self.begin(page, samples, notes)?,
            (_, Some(codec)) => bail!(needs_converting(codec)),
            _ => {}
        }
        let Some(page) = page else {
            self.abandon_link(samples, notes)?;
            if self.pages.skipped_bytes {
                notes.warn("stray bytes outside its pages were skipped");
            }
            return Ok(false);
        };
        let Some(link) = self.link.as_mut().filter(|link| link.serial == page.serial) else {
            // Only video runs on past the audio. Any other page has lost the start of its stream.
            let is_stray =
                self.link.is_none() && !page.is_first && !self.others.contains(&page.serial);
            ensure!(!is_stray, "it is damaged: a stream lacks its first page");
            if page.is_first && self.others.len() < MAX_OTHER_STREAMS {
                self.others.push(page.serial);
            }
            return Ok(true);
        };
        if page.number != link.next_page {
            ensure!(
                link.codec.is_some() && !link.has_audio && !self.pages.skipped_bytes,
                "it is damaged: a page is missing after {}",
                clock(self.frames, self.format.map_or(1, |format| format.sample_rate))
            );
            notes.warn("it begins partway through its stream, as a recording of a broadcast does");
            link.packets.update_after_seek();
        }
        let (is_last, mut later_tags) = (page.is_last, Metadata::default());
        let tags = if self.format.is_none() { &mut notes.metadata } else { &mut later_tags };
        if let Some(oddity) = link.read(page, samples, tags)? {
            notes.warn(oddity);
        }
        if let Some(found) = link.format().filter(|_| link.has_audio) {
            let (from, to) = (self.format.get_or_insert(found).layout(), found.layout());
            ensure!(from == to, format_change(self.frames, from, to));
        }
        if is_last {
            self.link = None;
        }
        Ok(true)
    }
}

impl Decoder for Ogg {
    fn decode(&mut self, samples: &mut Vec<f32>, notes: &mut Notes) -> Result<bool> {
        samples.append(&mut self.early);
        let before = samples.len();
        let goes_on = self.read_page(samples, notes)?;
        let channels = self.format.map_or(1, |format| format.channels);
        self.frames += ((samples.len() - before) / channels) as u64;
        Ok(goes_on)
    }
}
