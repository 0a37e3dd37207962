//! Both formats in a host with threads and windows.

mod align;
mod allocation;
mod buffers;
mod habits;
mod held_loop;
mod instances;
mod lifecycle;
mod own_audio;
mod playing;
mod state;
mod stress;
mod timing;
mod typing;
mod window;
mod windows_editor;
