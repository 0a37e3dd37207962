//! A sampler's voices, beside the plain Hermite loop that most samplers have.

use crate::Targets;
use crate::spurs::TONES;
use crate::table::{Table, decibels, figure, list};
use crate::timing::{BLOCK, PATHS, Turn, ns_per_frame, on_each_path, race};
use polyspeed::{
    Audio, Baseline, Kernel, Loop, Mixer, Oversampling, Resampler, Slot, Sound, Voice,
};
use rig::meter::strongest_line;
use rig::signal;
use std::f64::consts::TAU;

const VOICES: usize = 64;
/// The voices share so many looped sounds, of two seconds each.
const SOUNDS: usize = 8;
const SOUND_FRAMES: usize = 96_000;
/// One cycle of the vibrato.
const TURN_FRAMES: usize = 32 * BLOCK;
const GAIN: f32 = 0.125;

/// A way of playing looped mono sounds.
trait Sampler {
    /// Adds a voice. It has a sound, a first position and a speed.
    fn start(&mut self, note: Note);
    /// Mixes every voice, with its speed multiplied by `bend` at each frame.
    fn play(&mut self, bend: &[f64], output: &mut [f32]);
}

#[derive(Clone, Copy)]
struct Note {
    sound: usize,
    position: f64,
    speed: f64,
}

impl Note {
    fn bent<'a>(&self, bend: &[f64], speeds: &'a mut [f64; BLOCK]) -> &'a [f64] {
        speeds.iter_mut().zip(bend).for_each(|(speed, bend)| *speed = self.speed * bend);
        &speeds[..bend.len()]
    }
}

/// Four points and the third order, on the raw samples, with no filter. Its position is in fixed
/// point, which makes it a fifth to a third quicker than with a float.
struct Hermite(Vec<Vec<f32>>, Vec<Note>);

impl Sampler for Hermite {
    fn start(&mut self, note: Note) {
        self.1.push(note);
    }

    fn play(&mut self, bend: &[f64], output: &mut [f32]) {
        const ONE: f64 = (1_u64 << 32) as f64;
        output.fill(0.0);
        for note in &mut self.1 {
            let (sound, speed) = (&self.0[note.sound][..], note.speed * ONE);
            let (mut position, end) =
                ((note.position * ONE) as i64, (sound.len() as i64 - 3) << 32);
            for (out, bend) in output.iter_mut().zip(bend) {
                let x = position as u32 as f32 / ONE as f32;
                let [before, from, to, after] =
                    *sound[(position >> 32) as usize..].first_chunk().unwrap();
                let c1 = 0.5 * (to - before);
                let c2 = before - 2.5 * from + 2.0 * to - 0.5 * after;
                let c3 = 0.5 * (after - before) + 1.5 * (from - to);
                *out += GAIN * (((c3 * x + c2) * x + c1) * x + from);
                // SAFETY: no step is near 2⁶³. This is the cast that C has; `as` would be slower.
                position += unsafe { (speed * bend).to_int_unchecked::<i64>() };
                if position >= end {
                    position -= end;
                }
            }
            note.position = position as f64 / ONE;
        }
    }
}

struct Prepared(Vec<Sound>, Mixer, Vec<(Note, Voice)>);

impl Sampler for Prepared {
    fn start(&mut self, note: Note) {
        self.2.push((note, Voice::at(note.position).unwrap()));
    }

    fn play(&mut self, bend: &[f64], output: &mut [f32]) {
        let (Self(sounds, mixer, notes), mut speeds) = (self, [0.0; BLOCK]);
        for (note, voice) in notes {
            let speeds = note.bent(bend, &mut speeds);
            mixer.add(&sounds[note.sound], voice, 0..bend.len(), speeds, &[[GAIN; 2]]).unwrap();
        }
        mixer.take(output).unwrap();
    }
}

/// A `Resampler` for each voice, made for speeds up to 2.1×. It loops by seeking.
struct Unprepared(Vec<Vec<f32>>, Vec<(Note, Resampler)>);

impl Sampler for Unprepared {
    fn start(&mut self, note: Note) {
        let mut resampler = Resampler::new(1, Slot::default(), 0.0..=2.1).unwrap();
        resampler.seek(note.position).unwrap();
        self.1.push((note, resampler));
    }

    fn play(&mut self, bend: &[f64], output: &mut [f32]) {
        let (mut speeds, mut own) = ([0.0; BLOCK], [0.0; BLOCK]);
        output.fill(0.0);
        for (note, resampler) in &mut self.1 {
            let (sound, own) = (&self.0[note.sound], &mut own[..bend.len()]);
            resampler
                .process(Audio::interleaved(sound), note.bent(bend, &mut speeds), own)
                .unwrap();
            output.iter_mut().zip(own).for_each(|(out, own)| *out += GAIN * *own);
            if resampler.position() >= sound.len() as f64 {
                resampler.seek(0.0).unwrap();
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Method {
    Hermite,
    Prepared(Kernel, Oversampling),
    Table(Baseline),
    Unprepared,
}

#[derive(Clone, Copy)]
struct Case {
    name: &'static str,
    method: Method,
    /// The speeds are spread over so many octaves to each side of 1×.
    octaves: f64,
    block: usize,
}

impl Case {
    fn sampler(&self, sounds: Vec<Vec<f32>>) -> Box<dyn Sampler> {
        let builder = match self.method {
            Method::Hermite => return Box::new(Hermite(sounds, Vec::new())),
            Method::Unprepared => return Box::new(Unprepared(sounds, Vec::new())),
            Method::Prepared(kernel, oversampling) => {
                Sound::builder().slot(Slot { kernel, oversampling, pre_emphasis: true })
            }
            Method::Table(baseline) => Sound::builder().baseline(baseline),
        };
        let builder = builder.looping(Loop::Forwards(0..sounds[0].len()));
        let sounds = sounds.iter().map(|it| builder.prepare(1, it).unwrap()).collect();
        Box::new(Prepared(sounds, Mixer::new(1, BLOCK).unwrap(), Vec::new()))
    }

    /// Of this one among `count` voices.
    fn speed(&self, voice: usize, count: usize) -> f64 {
        (self.octaves * (2.0 * voice as f64 / (count - 1) as f64 - 1.0)).exp2()
    }

    /// In nanoseconds for each frame of each voice.
    fn turn<'a>(self) -> Turn<'a> {
        let noise = |seed| signal::noise(seed as u64, SOUND_FRAMES / 2).into_flattened();
        let mut sampler = self.sampler((0..SOUNDS).map(noise).collect());
        for voice in 0..VOICES {
            let position = (voice * SOUND_FRAMES / VOICES) as f64;
            sampler.start(Note {
                sound: voice % SOUNDS,
                position,
                speed: self.speed(voice, VOICES),
            });
        }
        // Half a semitone to each side.
        let bend = |frame| ((TAU * frame as f64 / TURN_FRAMES as f64).sin() / 24.0).exp2();
        let (bend, mut output): (Vec<f64>, _) =
            ((0..TURN_FRAMES).map(bend).collect(), [0.0; BLOCK]);
        Box::new(move || {
            ns_per_frame(VOICES * TURN_FRAMES, || {
                for bend in bend.chunks(self.block) {
                    sampler.play(bend, std::hint::black_box(&mut output[..bend.len()]));
                }
            })
        })
    }

    /// Of one voice, over the tones and 13 steady speeds.
    fn worst_spur_db(&self) -> f64 {
        const SPEEDS: usize = 13;
        const FRAMES: usize = 4096;
        let spur = |(frequency, speed): (f64, f64)| {
            let tone = signal::tone(frequency, 8000 + (speed * 2.0 * FRAMES as f64) as usize);
            let mut sampler = self.sampler(vec![tone.iter().map(|frame| frame[0]).collect()]);
            sampler.start(Note { sound: 0, position: 4000.3, speed });
            let mut output = [0.0; 2 * BLOCK + FRAMES];
            for block in output.chunks_mut(self.block) {
                sampler.play(&[1.0; BLOCK][..self.block], block);
            }
            let heard: Vec<_> = output[2 * BLOCK..].iter().map(|it| [it / GAIN; 2]).collect();
            strongest_line(&heard, Some(frequency * speed).filter(|played| *played < 0.5)).1
        };
        // A tone is also slowed by as much as it is then sped up, so that it is heard.
        let cases = (0..SPEEDS).map(|index| self.speed(index, SPEEDS)).flat_map(|speed| {
            TONES.into_iter().flat_map(move |it| [(it, speed), (it / speed.max(1.0), speed)])
        });
        cases.map(spur).fold(f64::NEG_INFINITY, f64::max)
    }
}

pub fn run(targets: &mut Targets) {
    let case = |name, method| Case { name, method, octaves: 1.0, block: BLOCK };
    let with_variants = |case: Case| {
        let wide = Case { name: "The same over ±4 octaves", octaves: 4.0, ..case };
        [case, wide, Case { name: "The same in blocks of 32", block: 32, ..case }]
    };
    let light = case("Minimax 6p5o at 2x", Method::Prepared(Kernel::Minimax6p5o, Oversampling::X2));
    let clean = case(
        "Minimax 8p7o at 2x, the default",
        Method::Prepared(Kernel::Minimax8p7o, Oversampling::X2),
    );
    let others = [
        case("Optimal 4p4o at 4x", Method::Prepared(Kernel::Optimal4p4o, Oversampling::X4)),
        case("The table Sinc 64", Method::Table(Baseline::Sinc64)),
        case("A `Resampler` for each voice", Method::Unprepared),
    ];
    let hermite = case("A scalar Hermite loop", Method::Hermite);
    let cases = [&[hermite][..], &with_variants(light), &with_variants(clean), &others].concat();
    let turns = on_each_path(|| Vec::from_iter(cases.iter().map(|case| case.turn())));
    let times = race(turns.into_iter().flatten().collect());
    let times: Vec<_> = times.chunks(cases.len()).collect();

    let per_frame = format!("ns per voice and frame: {}", PATHS.join(", "));
    let heading = [
        "64 voices",
        &per_frame,
        "Times Hermite",
        "Share of the first",
        "Target",
        "Worst spur, dB",
    ];
    let mut table = Table::new("voices", &heading);
    for (index, case) in cases.iter().enumerate() {
        // The case that this one varies, with its goal and floor against Hermite, and its worst spur.
        let limits = match index {
            1..=3 => Some((1, [2.0, 1.7], -100.0)),
            4..=6 => Some((4, [3.5, 1.9], -140.0)),
            _ => None,
        };
        let spur_db = on_each_path(|| case.worst_spur_db()).into_iter().fold(f64::MIN, f64::max);
        let ns = list(times.iter().map(|ns| figure(ns[index])));
        let plain = list(times.iter().map(|ns| figure(ns[index] / ns[0])));
        let Some((first, against_hermite, most_db)) = limits else {
            table.row(case.name, [ns, plain, String::new(), String::new(), decibels(spur_db)]);
            continue;
        };
        let (base, [goal, floor]) =
            if index == first { (0, against_hermite) } else { (first, [1.3, 1.3]) };
        let name = format!(
            "voices of {}{}",
            cases[first].name,
            case.name.strip_prefix("The same").unwrap_or("")
        );
        let judged = list(times.iter().zip(PATHS).map(|(ns, path)| {
            let what = format!("{name}: cost against {}, {path}", cases[base].name);
            targets.at_most(&what, ns[index] / ns[base], goal).with_floor(floor).cell(figure)
        }));
        let spur =
            targets.at_most(&format!("{name}: worst spur in dB"), spur_db, most_db).cell(decibels);
        let [against_hermite, share] =
            if index == first { [judged, String::new()] } else { [plain, judged] };
        table.row(case.name, [ns, against_hermite, share, goal.to_string(), spur]);
    }
    table.publish();
    preparing();
}

fn preparing() {
    let samples = signal::noise(1, 5 * SOUND_FRAMES / 2).into_flattened();
    let heading = ["Preparing 10 s of mono at 48 kHz", "ms", "MB", "Times its `f32` samples"];
    let mut table = Table::new("preparing", &heading);
    for oversampling in [Oversampling::X1, Oversampling::X2, Oversampling::X4] {
        let builder = Sound::builder().slot(Slot { oversampling, ..Slot::default() });
        let prepare = || builder.prepare(1, &samples).unwrap();
        let ns = race(vec![Box::new(|| ns_per_frame(1, || drop(prepare())))])[0];
        let bytes = prepare().memory_bytes() as f64;
        let figures = [ns / 1e6, bytes / 1e6, bytes / size_of_val(&samples[..]) as f64];
        table.row(format!("At {}", oversampling.name()), figures.map(figure));
    }
    table.publish();
}
