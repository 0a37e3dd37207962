//! The heads. [`policy`] says when one jumps and where it lands, and [`stack`] does the fades.

mod corner;
pub mod head;
mod held_loop;
pub mod jump;
mod matcher;
mod policy;
pub mod reading;
pub mod rest;
pub mod stack;
mod track;
