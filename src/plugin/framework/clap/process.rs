//! A CLAP block, split at its events so that modulation is as exact as automation.

use super::Plugin;
use super::params::core_events;
use crate::Transport;
use crate::plugin::framework::ports::{Bus, Ports};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};

// SAFETY, for all below: see the note of the module above.

pub unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    call: *const clap_process,
) -> clap_process_status {
    unsafe {
        let (this, Some(call)) = (Plugin::of(plugin), call.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        this.send_edits(call.out_events);
        let input = call.audio_inputs.as_ref().filter(|_| call.audio_inputs_count > 0);
        let (input, is_input_usable) = (bus(input), input.is_none_or(is_usable));
        let output = call.audio_outputs.as_ref().filter(|_| call.audio_outputs_count > 0);
        let (output, is_output_usable) = (bus(output), output.is_none_or(is_usable));
        let sidechain = (call.audio_inputs_count > 1 && !call.audio_inputs.is_null())
            .then(|| &*call.audio_inputs.add(1));
        let ports =
            Ports { input, sidechain: bus(sidechain), output, frames: call.frames_count as usize };
        let mut block =
            this.gate.block(ports, call.transport.as_ref().map(transport).unwrap_or_default());
        for event in core_events(call.in_events) {
            block.play_to((*event).time as usize);
            match (*event).type_ {
                CLAP_EVENT_TRANSPORT => block.follow(transport(&*event.cast())),
                _ => this.apply(event),
            }
        }
        block.finish();
        if let Some(port) = call.audio_outputs.as_mut().filter(|_| call.audio_outputs_count > 0) {
            port.constant_mask = 0;
        }
        if call.frames_count > 0 {
            this.tell_of_new_tail();
        }
        this.ask_for_restart_if_needed();
        if is_input_usable && is_output_usable { CLAP_PROCESS_CONTINUE } else { CLAP_PROCESS_ERROR }
    }
}

/// No port offers 64-bit samples.
fn is_usable(port: &clap_audio_buffer) -> bool {
    !port.data32.is_null() || port.data64.is_null()
}

unsafe fn bus(port: Option<&clap_audio_buffer>) -> Bus {
    port.map_or(Bus::NONE, |port| unsafe { Bus::new(port.data32, port.channel_count as usize) })
}

fn transport(host: &clap_event_transport) -> Transport {
    let has = |flags| host.flags & flags == flags;
    let beats = |fixed: i64| fixed as f64 / CLAP_BEATTIME_FACTOR as f64;
    let seconds = |fixed: i64| fixed as f64 / CLAP_SECTIME_FACTOR as f64;
    let (in_beats, in_seconds) =
        (CLAP_TRANSPORT_HAS_BEATS_TIMELINE, CLAP_TRANSPORT_HAS_SECONDS_TIMELINE);
    let mut report = Transport::default();
    report.playing = has(CLAP_TRANSPORT_IS_PLAYING);
    report.seconds = has(in_seconds).then(|| seconds(host.song_pos_seconds));
    report.beats = has(in_beats).then(|| beats(host.song_pos_beats));
    report.tempo_bpm = has(CLAP_TRANSPORT_HAS_TEMPO).then_some(host.tempo);
    report.time_signature = has(CLAP_TRANSPORT_HAS_TIME_SIGNATURE)
        .then_some((host.tsig_num.into(), host.tsig_denom.into()));
    report.bar_start_beats = has(in_beats).then(|| beats(host.bar_start));
    report.loop_beats = has(in_beats | CLAP_TRANSPORT_IS_LOOP_ACTIVE)
        .then(|| (beats(host.loop_start_beats), beats(host.loop_end_beats)));
    report.loop_seconds = has(in_seconds | CLAP_TRANSPORT_IS_LOOP_ACTIVE)
        .then(|| (seconds(host.loop_start_seconds), seconds(host.loop_end_seconds)));
    report
}
