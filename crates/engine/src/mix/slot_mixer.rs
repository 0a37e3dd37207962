//! What is listened to: which slots read the heads, and by which route. Any change is a crossfade.

use super::bus::Bus;
use crate::control::crossfade::Crossfade;
use crate::control::cue::{Cue, Cut};
use crate::control::fade::Fade;
use crate::control::gains::{Gains, product};
use crate::heads::reading::Reading;
use crate::input::tape::{Tape, View};
use crate::input::visible::Visible;
use crate::motion::SpeedRange;
use crate::settings::{CustomKernels, Listen, Settings};
use crate::units::{LATENCY_FRAMES, MAX_READ_SPEED, SampleRate};
use fearless_simd::Level;
use polyspeed_resample::internals::{AnySlot, BLOCK, Frame, ONE, Path, Reader, Reads, Route};
use std::collections::VecDeque;
use std::ops::Range;

const FADE_MS: f64 = 10.0;
/// A cheaper route is taken only once it would have served this long, so that a speed which
/// hovers at a boundary does not keep two routes running.
const SETTLE_MS: f64 = 50.0;
const MAX_LAYERS: usize = 3;
/// Over a pattern, a new route must be in use by the end of the jump that called for it.
const PATTERN_ROUTE_FADE_MS: f64 = 3.0;

#[derive(PartialEq)]
enum Blend {
    One(AnySlot),
    Difference([AnySlot; 2]),
    /// Both slots are read, whatever their gains, so that the load gives nothing away.
    Blind([AnySlot; 2], [f32; 2]),
}

#[derive(PartialEq)]
struct Setup {
    blend: Blend,
    /// For each slot of the blend. Those that are anti-aliased share one route.
    routes: [Route; 2],
}

impl Setup {
    fn direct(blend: Blend) -> Self {
        Self { blend, routes: [Route::Direct; 2] }
    }

    fn shared_route(&self) -> Route {
        self.routes.into_iter().find(|it| *it != Route::Direct).unwrap_or(Route::Direct)
    }
}

/// A block of each bus, or `None` for silence.
pub struct Heard<'a> {
    pub slots: Option<&'a [Frame; BLOCK]>,
    pub difference: Option<&'a [Frame; BLOCK]>,
}

pub struct SlotMixer {
    sample_rate: SampleRate,
    setups: Crossfade<Setup>,
    pub kernels: CustomKernels,
    /// Each waits for its cue.
    coming_kernels: VecDeque<CustomKernels>,
    /// Whether the settings may ask for another blend than the current one.
    is_blend_in_doubt: bool,
    /// How long a cheaper route has been on offer.
    waited_frames: i64,
    switches: Option<u32>,
    /// What is left of the dip that follows a switch in a blind test.
    dip_frames: i64,
    reader: Reader,
    scratch: Reads,
    slots_bus: Bus,
    difference_bus: Bus,
}

impl SlotMixer {
    pub fn new(sample_rate: SampleRate, level: Level) -> Self {
        Self {
            sample_rate,
            setups: Crossfade::new(
                Setup::direct(Blend::One(Settings::default().a.into())),
                MAX_LAYERS,
            ),
            kernels: CustomKernels::default(),
            coming_kernels: VecDeque::with_capacity(LATENCY_FRAMES + 1),
            is_blend_in_doubt: false,
            waited_frames: 0,
            switches: None,
            dip_frames: 0,
            reader: Reader::new(level, MAX_READ_SPEED),
            scratch: Reads::SILENT,
            slots_bus: Bus::new(level),
            difference_bus: Bus::new(level),
        }
    }

    pub fn reset(&mut self, settings: &Settings) {
        (self.waited_frames, self.dip_frames) = (0, 0);
        self.switches = settings.internal.audition.map(|audition| audition.switches);
        self.setups.reset(Setup::direct(self.blend(settings, &self.kernels)));
        self.slots_bus.reset();
        self.difference_bus.reset();
    }

    pub fn reset_kernels(&mut self, kernels: &CustomKernels) {
        self.coming_kernels.clear();
        self.kernels = kernels.clone();
    }

    pub fn has_room_for_kernels(&self) -> bool {
        self.coming_kernels.len() < self.coming_kernels.capacity()
    }

    pub fn expect_kernels(&mut self, kernels: &CustomKernels) {
        self.coming_kernels.push_back(kernels.clone());
    }

    pub fn take_kernels(&mut self) {
        if let Some(kernels) = self.coming_kernels.pop_front() {
            self.kernels = kernels;
        }
    }

    /// Whether this cue is a change to the mixer. It must look at every setting that `blend` reads,
    /// or a change of that setting would go unheard.
    #[inline(always)]
    pub fn hears_change(&self, old: &Settings, cue: &Cue) -> bool {
        let new = &cue.settings;
        let kernels = self.coming_kernels.front().filter(|_| cue.signals.new_kernels);
        let slots = |Settings { listen, a, b, internal, .. }: &Settings| {
            (*listen, *a, *b, internal.a_custom, internal.b_custom, internal.baselines)
        };
        (anti_aliased(old), old.internal.audition) != (anti_aliased(new), new.internal.audition)
            || ((kernels.is_some() || slots(old) != slots(new))
                && self.blend(old, &self.kernels)
                    != self.blend(new, kernels.unwrap_or(&self.kernels)))
    }

    /// Has the next `advance` work out the blend again. Call it at each cue that is a change to the
    /// mixer, after the `advance` over the frames before that cue.
    pub fn doubt_blend(&mut self) {
        self.is_blend_in_doubt = true;
    }

    /// Moves on over a span with these settings and speeds. After a `cut`, any change takes its
    /// fade, and the route is chosen afresh.
    #[inline(always)]
    pub fn advance(
        &mut self,
        settings: &Settings,
        (own_speeds, pattern_speeds): (SpeedRange, Option<SpeedRange>),
        cut: Option<Cut>,
        span: Range<usize>,
    ) {
        let SpeedRange { slowest, fastest } = pattern_speeds.unwrap_or(own_speeds);
        let switches = settings.internal.audition.map(|audition| audition.switches);
        if std::mem::replace(&mut self.switches, switches) != switches && switches.is_some() {
            self.dip_frames = self.sample_rate.frames(2.0 * FADE_MS);
        }
        let current = self.setups.current();
        let (anti_aliased, in_use) = (anti_aliased(settings), current.shared_route());
        let cheapest = Route::cheapest(slowest, fastest);
        let can_wait = cheapest != in_use
            && anti_aliased.contains(&true)
            && cut.is_none()
            && self.waited_frames < self.sample_rate.frames(SETTLE_MS)
            && in_use.covers(slowest, fastest);
        self.waited_frames = if can_wait { self.waited_frames + span.len() as i64 } else { 0 };
        let route = if can_wait { in_use } else { cheapest };
        let routes = anti_aliased.map(|is_on| if is_on { route } else { Route::Direct });
        // A pattern's voices multiply the reads, so there one crossfade must end before the next.
        let must_wait = pattern_speeds.is_some() && cut.is_none() && self.setups.depth() > 1;
        // In a blind test the blend also changes by itself, as the dip ends.
        if (self.is_blend_in_doubt || switches.is_some() || routes != current.routes) && !must_wait
        {
            let wanted = Setup { blend: self.blend(settings, &self.kernels), routes };
            // The doubt outlasts the push, which does nothing while the crossfade is full.
            self.is_blend_in_doubt = wanted != *current;
            if self.is_blend_in_doubt {
                let is_quick = pattern_speeds.is_some() && wanted.blend == current.blend;
                let fade_ms = if is_quick { PATTERN_ROUTE_FADE_MS } else { FADE_MS };
                let frames = cut.map_or(self.sample_rate.frames(fade_ms), |cut| cut.fade_frames);
                self.setups.push(wanted, Fade::over(frames));
            }
        }
        self.dip_frames = (self.dip_frames - span.len() as i64).max(0);
        self.setups.advance(span);
    }

    fn blend(&self, settings: &Settings, kernels: &CustomKernels) -> Blend {
        let slot = |index| settings.slot(index, kernels).effective();
        let both = || [slot(0), slot(1)];
        match (settings.internal.audition, settings.listen) {
            (Some(_), _) if self.dip_frames > 0 => Blend::Blind(both(), [0.0; 2]),
            (Some(audition), _) => {
                let gains = match audition.plays_b {
                    false => [audition.b_over_a.min(1.0), 0.0],
                    true => [0.0, audition.b_over_a.recip().min(1.0)],
                };
                Blend::Blind(both(), gains)
            }
            (None, Listen::A) => Blend::One(slot(0)),
            (None, Listen::B) => Blend::One(slot(1)),
            (None, Listen::Difference) => Blend::Difference(both()),
        }
    }

    /// Adds a reading to the block, through every setup that can be heard.
    #[inline(always)]
    pub fn add(&mut self, tape: &Tape, reading: Reading) {
        let Reading { path, visible, rest, gains: [fade_gains, levels] } = reading;
        let view = tape.view(visible);
        if let Some(rest) = rest.filter(|rest| rest.is_complete() && self.only_copies()) {
            // One copy serves every setup, so that even a change of slot leaves it exact.
            let gains = product([fade_gains, levels], None);
            let read = |out: &mut Reads| copy(&view, rest.first_frame, out);
            self.slots_bus.feed(Route::Direct, gains.as_ref(), &mut self.scratch, read);
            return;
        }
        for (setup, setup_gains) in self.setups.layers() {
            let (bus, slots, weights): (_, &[AnySlot], _) = match &setup.blend {
                Blend::One(slot) => (&mut self.slots_bus, std::slice::from_ref(slot), None),
                Blend::Difference(slots) => (&mut self.difference_bus, slots, Some([1.0, -1.0])),
                Blend::Blind(slots, weights) => (&mut self.slots_bus, slots, Some(*weights)),
            };
            for (index, (slot, route)) in slots.iter().zip(setup.routes).enumerate() {
                let gains = product(
                    [fade_gains, levels, setup_gains],
                    weights.map(|weights| weights[index]),
                );
                let (reader, scratch) = (&mut self.reader, &mut self.scratch);
                let mut filter = |path: &Path, gains: Option<&Gains>| {
                    let read = |out: &mut Reads| reader.read(&view, path, slot, route, out);
                    bus.feed(route, gains, scratch, read);
                };
                let Some(rest) = rest.filter(|_| slot.is_transparent()) else {
                    filter(path, gains.as_ref());
                    continue;
                };
                let shares = rest.gains();
                let times = |share| product([gains.as_ref(), Some(share)], None);
                if !rest.is_complete() {
                    filter(path, times(&shares.head).as_ref());
                    let copied_path = Path::steady(rest.first_frame, 0, ONE);
                    filter(&copied_path, times(&shares.cancel).as_ref());
                }
                let read = |out: &mut Reads| copy(&view, rest.first_frame, out);
                bus.feed(Route::Direct, times(&shares.copy).as_ref(), scratch, read);
            }
        }
    }

    /// Adds the tape as it is, from this frame on. The two slots do not differ in that.
    pub fn add_copy(&mut self, tape: &Tape, first_frame: i64, gains: [Option<&Gains>; 2]) {
        for (setup, setup_gains) in self.setups.layers() {
            let weight = match &setup.blend {
                Blend::One(_) => None,
                // Only the dip applies. The slots' matched gains would tell which is playing.
                Blend::Blind(_, weights) => Some(f32::from(*weights != [0.0; 2])),
                Blend::Difference(_) => continue,
            };
            let gains = product([gains[0], gains[1], setup_gains], weight);
            let read = |out: &mut Reads| copy(&tape.view(Visible::ALL), first_frame, out);
            self.slots_bus.feed(Route::Direct, gains.as_ref(), &mut self.scratch, read);
        }
    }

    /// Ends a block of `count` frames.
    #[inline(always)]
    pub fn finish(&mut self, count: usize, is_mono: bool) -> Heard<'_> {
        self.setups.prune();
        Heard {
            slots: self.slots_bus.finish(count, is_mono),
            difference: self.difference_bus.finish(count, is_mono),
        }
    }

    fn only_copies(&self) -> bool {
        let copies =
            |setup: &Setup| matches!(&setup.blend, Blend::One(slot) if slot.is_transparent());
        self.setups.layers().all(|(setup, _)| copies(setup))
    }
}

/// For each slot that is listened to, whether it goes through the anti-alias filter above 1×.
fn anti_aliased(settings: &Settings) -> [bool; 2] {
    match (settings.internal.audition, settings.listen) {
        (None, Listen::A) => [settings.anti_aliases(0), false],
        (None, Listen::B) => [settings.anti_aliases(1), false],
        _ => [0, 1].map(|index| settings.anti_aliases(index)),
    }
}

/// As [`Reader::read`], for a head at rest.
fn copy(tape: &View, first_frame: i64, out: &mut Reads) -> bool {
    tape.copy_exactly(first_frame, &mut out.0[0]);
    true
}
