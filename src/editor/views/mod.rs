//! The views that share the Compare page.

pub mod blind;
pub mod choose;
pub mod design;
pub mod kernel;
pub mod spectrum;

#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Choose,
    Spectrum,
    Kernel,
    Design,
    Blind,
}

/// Each with its name and its tooltip.
pub const VIEWS: [(View, &str, &str); 5] = [
    (View::Choose, "Choose", "Every interpolator's quality against its cost on this machine."),
    (View::Spectrum, "Spectrum", "What both slots make of the audio playing now."),
    (View::Kernel, "Kernel", "The paper's figures for both slots."),
    (View::Design, "Design", "Design a kernel, hear it, and take it away as code."),
    (View::Blind, "Blind test", "Find out whether you can really hear the difference."),
];
