//! The heads, which read the tape.
//!
//! A [`head`] is a place on the tape that moves at the speed that the user has set. It never
//! jumps. Instead [`stack`] makes a new head at the landing place, and fades it in over the old.
//!
//! [`policy`] decides when that happens. It looks at a [`scene`] and gives a [`jump`] order. It asks
//! [`hold`] while Hold is on, and [`splice`] when the head has come too near live or fallen too
//! far behind. Both use the [`matcher`] to land where the waveform matches. With Hits on
//! Resync, [`timekeeping`] brings the head to each hit on time.
//!
//! For example, take Rate 1.5 and Splice 80 ms. The head gains 0.5 ms on live in each millisecond.
//! When its drift is down to about 6 ms, there is just room for a 10 ms fade, and `splice` orders a
//! jump of about 80 ms back. Two heads run for those 10 ms, and then the old one is dropped. About
//! 160 ms after the first jump, the next is due.
//!
//! [`reading`] turns a head's path into what the slots read, and [`rest`] makes that a plain copy
//! at 1×.

mod attack;
mod corner;
pub mod head;
pub mod held_loop;
mod hold;
pub mod jump;
mod matcher;
mod policy;
pub mod reading;
pub mod rest;
mod scene;
mod splice;
pub mod stack;
mod timekeeping;
mod track;
