//! Both formats in a host with threads and windows.

mod allocation;
mod buffers;
mod habits;
mod instances;
mod lifecycle;
mod playing;
mod state;
mod stress;
mod typing;
mod window;
mod windows_editor;
