//! Splits a block at its events, so that modulation is as exact as automation. The framework's own
//! splitting also misplaces a transport event that falls within a block.

use super::params::core_events;
use super::{Plugin, call};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};
use std::ops::Range;
use std::ptr::{null, null_mut};

// SAFETY, for all below: see the note of the module above.

pub unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    unsafe {
        let (this, Some(block)) = (Plugin::of(plugin), block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        this.send_edits(block.out_events);
        // The host's last word on the transport, and the frame that it is for.
        let mut transport = block.transport.as_ref().map(|transport| (*transport, 0));
        let (mut done, mut is_sound) = (0, true);
        for event in core_events(block.in_events) {
            let frame = (*event).time.clamp(done, block.frames_count);
            is_sound &= play(this, block, done..frame, transport);
            done = frame;
            match (*event).type_ {
                CLAP_EVENT_TRANSPORT => transport = Some((*event.cast(), frame)),
                _ => this.apply(event),
            }
        }
        is_sound &= play(this, block, done..block.frames_count, transport);
        if block.frames_count > 0 {
            this.tell_of_new_tail();
        }
        if is_sound { CLAP_PROCESS_CONTINUE } else { CLAP_PROCESS_ERROR }
    }
}

/// Returns whether it went well.
unsafe fn play(
    this: &Plugin,
    block: &clap_process,
    frames: Range<u32>,
    transport: Option<(clap_event_transport, u32)>,
) -> bool {
    if frames.is_empty() {
        return true;
    }
    let transport = transport.map(|(transport, since)| {
        advanced(transport, f64::from(frames.start - since) / this.instance.sample_rate_hz())
    });
    let [mut input_channels, mut output_channels] = [[null_mut(); 2]; 2];
    unsafe {
        let input = (block.audio_inputs, block.audio_inputs_count);
        let input = port_from(input, frames.start, &mut input_channels);
        let output = (block.audio_outputs.cast_const(), block.audio_outputs_count);
        let mut output = port_from(output, frames.start, &mut output_channels);
        let part = clap_process {
            frames_count: frames.len() as u32,
            transport: transport.as_ref().map_or(null(), std::ptr::from_ref),
            audio_inputs: input.as_ref().map_or(null(), std::ptr::from_ref),
            audio_outputs: output.as_mut().map_or(null_mut(), std::ptr::from_mut),
            audio_inputs_count: input.is_some().into(),
            audio_outputs_count: output.is_some().into(),
            in_events: null(),
            ..*block
        };
        call!(this.inner, process(&this.inner, &part)) != CLAP_PROCESS_ERROR
    }
}

/// The main port from this frame on, with its channels' pointers kept in `channels`.
unsafe fn port_from(
    (ports, count): (*const clap_audio_buffer, u32),
    frame: u32,
    channels: &mut [*mut f32; 2],
) -> Option<clap_audio_buffer> {
    let port = unsafe { ports.as_ref() }.filter(|port| count > 0 && !port.data32.is_null())?;
    let channel_count = port.channel_count.min(2);
    for (index, channel) in channels.iter_mut().enumerate().take(channel_count as usize) {
        *channel = unsafe { (*port.data32.add(index)).add(frame as usize) };
    }
    Some(clap_audio_buffer { data32: channels.as_mut_ptr(), channel_count, ..*port })
}

fn advanced(mut transport: clap_event_transport, seconds: f64) -> clap_event_transport {
    let add = |position: &mut i64, step: f64| *position = position.saturating_add(step as i64);
    if transport.flags & CLAP_TRANSPORT_IS_PLAYING != 0 {
        add(&mut transport.song_pos_seconds, (seconds * CLAP_SECTIME_FACTOR as f64).round());
        if transport.flags & CLAP_TRANSPORT_HAS_TEMPO != 0 {
            let beats = seconds * transport.tempo / 60.0;
            add(&mut transport.song_pos_beats, (beats * CLAP_BEATTIME_FACTOR as f64).round());
        }
    }
    transport
}
