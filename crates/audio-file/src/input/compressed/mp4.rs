//! MP4 and M4A. Symphonia reads the packets, but not which of their frames are meant to be heard.

use super::aac_alac::{self, Gapless};
use super::mp4_boxes::{body, boxes, tags};
use super::packets::{explained, probe};
use crate::fields::{big, position, rest, text};
use crate::input::refusal::{BAD_HEADER, CUT_OFF, needs_converting};
use crate::input::{Notes, Opened, Source};
use anyhow::{Context, Result, ensure};
use std::ops::Range;
use symphonia::core::codecs::audio::well_known::CODEC_ID_ALAC;
use symphonia::core::formats::TrackType;

pub fn open(source: &Source, notes: &mut Notes) -> Result<Opened> {
    let movie = boxes(source, 0..source.size(), b"moov")?.pop().with_context(|| {
        format!("{CUT_OFF}: it lacks the index that a recorder writes last (its `moov` box)")
    })?;
    ensure!(!boxes(source, 0..source.size(), b"mdat")?.is_empty(), CUT_OFF);
    let mut reader = match (probe(source.clone()), boxes(source, movie.clone(), b"udta")?.pop()) {
        (Err(_), Some(tags)) => {
            notes.warn("its tags are damaged, and were skipped");
            probe(source.hiding_box(tags.start - 4))?
        }
        (reader, _) => reader?,
    };
    let tags = tags(source, &movie)?;
    let apple = tags.iter().find(|it| it.0 == "iTunSMPB").and_then(|it| itunes_gapless(&it.1));
    notes.metadata.add_tags(tags);
    let mut tracks =
        reader.tracks().iter().filter(|track| track.track_type() == Some(TrackType::Audio));
    let track = tracks.next().context("it holds no audio that can be decoded")?.clone();
    if tracks.next().is_some() {
        notes.warn("it has several audio tracks, and only the first was read");
    }
    let is_fragmented = !boxes(source, movie.clone(), b"mvex")?.is_empty();
    let duration = track.duration.map(|ticks| ticks.get()).filter(|_| !is_fragmented);
    let ticks_per_second = track.time_base.map_or(1, |base| base.denom.get() / base.numer.get());
    let track_box = track_box(source, &movie, track.id)?;
    let units_per_second = after_dates(&body(source, &movie, &[b"mvhd"])?).max(1);
    let ticks_per_unit = f64::from(ticks_per_second) / units_per_second as f64;
    let edited = edit(&body(source, &track_box, &[b"edts", b"elst"])?, ticks_per_unit, duration)?;
    // Another program may have carried Apple's tag over to audio that it no longer describes.
    let tagged = apple.filter(|(_, total)| duration.is_none_or(|duration| duration == *total));
    let gapless = tagged.map_or(edited, |(gapless, _)| gapless);

    let parameters = track.codec_params.as_ref().and_then(|parameters| parameters.audio());
    let mut parameters = parameters.context(BAD_HEADER)?.clone();
    let description = body(source, &track_box, &[b"mdia", b"minf", b"stbl", b"stsd"])?;
    // QuickTime keeps ALAC's settings in a `wave` box, where Symphonia does not look for them.
    if let Some(at) = position(&description, b"frmaalac") {
        parameters.for_codec(CODEC_ID_ALAC).with_extra_data(rest(&description, at + 8).into());
    }
    let next_packet = move || loop {
        let packet = explained(|| reader.next_packet())?;
        if packet.as_ref().is_none_or(|packet| packet.track_id == track.id) {
            return Ok(packet);
        }
    };
    aac_alac::open(Box::new(next_packet), parameters, ticks_per_second, gapless)
}

/// How wide a box's times are, which depends on its version.
fn time_width(body: &[u8]) -> usize {
    if body.first() == Some(&1) { 8 } else { 4 }
}

/// The number that follows a header's dates: a track's ID, or the movie's ticks per second.
fn after_dates(header: &[u8]) -> u64 {
    big(header, 4 + 2 * time_width(header), 4)
}

/// Empty if there is no such track.
fn track_box(source: &Source, movie: &Range<u64>, id: u32) -> Result<Range<u64>> {
    for range in boxes(source, movie.clone(), b"trak")? {
        if after_dates(&body(source, &range, &[b"tkhd"])?) == u64::from(id) {
            return Ok(range);
        }
    }
    Ok(0..0)
}

/// What the track's edit list says is heard.
fn edit(list: &[u8], ticks_per_unit: f64, duration: Option<u64>) -> Result<Gapless> {
    let width = time_width(list);
    // A negative start marks a pause.
    let mut edits = rest(list, 8).chunks_exact(2 * width + 4).filter(|edit| edit[width] < 0x80);
    let Some(edit) = edits.next() else { return Ok(Gapless { delay: 0, length: duration }) };
    ensure!(edits.next().is_none(), needs_converting("an MP4 edited into several pieces"));
    let delay = big(edit, width, width);
    let to_the_end = duration.map(|duration| duration.saturating_sub(delay));
    // The edit's length is in the movie's coarser units, so it counts only if it clearly cuts.
    let edited = big(edit, 0, width) as f64 * ticks_per_unit;
    let cuts = edited > 0.0 && to_the_end.is_some_and(|end| edited + ticks_per_unit <= end as f64);
    Ok(Gapless { delay, length: if cuts { Some(edited.round() as u64) } else { to_the_end } })
}

/// Apple's tag gives the delay, the padding and the length in hexadecimal. Also returns their sum.
fn itunes_gapless(tag: &[u8]) -> Option<(Gapless, u64)> {
    let value = text(tag);
    let mut numbers = value.split_whitespace().map(|word| u64::from_str_radix(word, 16).ok());
    let (delay, padding, length) = (numbers.nth(1)??, numbers.next()??, numbers.next()??);
    let total = delay.checked_add(padding)?.checked_add(length)?;
    (length > 0).then_some((Gapless { delay, length: Some(length) }, total))
}
