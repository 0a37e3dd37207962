//! Patterns, as a stage between the tape and the heads.
//!
//! As the input comes in, a [`writer`] writes a [`score`]: for each moment, which tape the pattern
//! plays and how loud. Heads move over the score as if it were tape, so whatever they do acts on the
//! pattern's result. Only then does [`part`] turn a head's path into paths over the real tape.
//!
//! The [`selector`] says which pattern plays. A pattern falls into [`run`]s at its jumps, and each
//! run is played by one [`voice`], which fades in over the voices before it. A [`pen`] works out a
//! voice's knots, and heads follow the [`spline`] through them.
//!
//! For example, take Half time at 120 BPM. Its one run lasts the bar, 2 s, over which the lag grows
//! from 0 to 1 s. So 5 ms before each bar line a voice begins, with a knot every ⅔ ms, each ⅓ ms
//! further behind than the last. A head at Rate 1.5 crosses those knots at 1.5×, and so reads the
//! tape at 0.75×.

mod choices;
pub mod part;
pub mod pen;
pub mod played;
pub mod player;
mod run;
pub mod score;
mod selector;
mod spline;
pub mod voice;
pub mod writer;
