//! Both formats in a host with threads and windows.

mod habits;
mod instances;
mod stress;
mod window;
mod windows_editor;
