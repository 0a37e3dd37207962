//! A preset as text: a line for each control and custom kernel, then a section for each pattern.

use super::{Preset, stored_controls};
use crate::plugin::controls::{Kind, Spec};
use crate::text::name_key;
use crate::{CustomKernel, Pattern, PatternError as Fault};
use polyspeed_engine::internals::text::quoted;
use polyspeed_engine::internals::{PATTERNS, text as lines};
use polyspeed_resample::internals::CustomKernelInternals;
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;
use std::sync::Arc;

const HEADING: &str = "Polyspeed preset";
/// Format 2 has the controls from Look Ahead on, and patterns that go ahead of live. Format 3 has
/// those from A Baseline on.
const FORMAT_VERSION: u32 = 3;
/// The last line, by which a file that was cut short is known.
const END: &str = "[end]";
const KERNEL_NAMES: [&str; 2] = ["A Custom Kernel", "B Custom Kernel"];

impl Display for Preset {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{HEADING} {FORMAT_VERSION}")?;
        for (control, value) in &self.values {
            writeln!(formatter, "{}: {}", control.spec().name, exactly(control.spec(), *value))?;
        }
        for (name, kernel) in KERNEL_NAMES.iter().zip(&self.kernels) {
            if let Some(kernel) = kernel {
                writeln!(formatter, "{name}: {}", kernel.to_json())?;
            }
        }
        for (number, pattern) in (1..).zip(&self.patterns) {
            write!(formatter, "\n[pattern {number}]\n{pattern}")?;
        }
        writeln!(formatter, "\n{END}")
    }
}

/// As the editor shows it, with more digits where those would round it.
fn exactly(spec: &Spec, value: f64) -> String {
    let shown = spec.print(value);
    match &spec.kind {
        Kind::Number { unit, .. }
            if spec.read(&shown).map(|it| it as f32) != Some(value as f32) =>
        {
            format!("{}{}", value as f32, unit.suffix())
        }
        _ => shown,
    }
}

impl FromStr for Preset {
    type Err = Fault;

    /// What the text leaves out is as in a new instance of the release that wrote it.
    fn from_str(text: &str) -> Result<Self, Fault> {
        let all: Vec<_> = lines::lines(text).collect();
        let (line, heading) = all.first().copied().unwrap_or((1, ""));
        let version = lines::check_heading(heading, HEADING, FORMAT_VERSION)
            .map_err(|cause| lines::fault(line, cause))?;
        let (line, last) = all[all.len() - 1];
        if !last.eq_ignore_ascii_case(END) {
            return Err(lines::fault(line, format!("it is cut short: the last line is not {END}")));
        }
        let unset = if version == 1 { Spec::value_before_it_existed } else { Spec::default };
        let mut preset = Self {
            values: stored_controls().map(|control| (control, unset(control.spec()))).collect(),
            patterns: Pattern::factory().into_iter().map(Arc::new).collect(),
            kernels: [None, None],
        };
        let mut sections = all[..all.len() - 1].chunk_by(|_, (_, next)| !next.starts_with('['));
        for &(line, text) in &sections.next().unwrap_or_default()[1..] {
            preset.read_value(text).map_err(|cause| lines::fault(line, cause))?;
        }
        sections.try_for_each(|section| preset.read_section(section))?;
        Ok(preset)
    }
}

impl Preset {
    fn read_value(&mut self, line: &str) -> Result<(), String> {
        let (name, typed) = line.split_once(':').unwrap_or((line, ""));
        if let Some(slot) = KERNEL_NAMES.iter().position(|it| name_key(it) == name_key(name)) {
            let refusal = |error| format!("{} was refused: {error}", KERNEL_NAMES[slot]);
            self.kernels[slot] = Some(CustomKernel::from_json(typed).map_err(refusal)?);
            return Ok(());
        }
        let found =
            self.values.iter_mut().find(|(it, _)| name_key(it.spec().name) == name_key(name));
        let (control, value) =
            found.ok_or_else(|| format!("a preset has no control called {}", quoted(name)))?;
        let spec = control.spec();
        *value = spec
            .read(typed)
            .ok_or_else(|| format!("{} is not a value for {}", quoted(typed), spec.name))?;
        Ok(())
    }

    fn read_section(&mut self, section: &[(usize, &str)]) -> Result<(), Fault> {
        let (line, title) = section[0];
        let number = title.to_lowercase().strip_prefix("[pattern").and_then(|rest| {
            rest.strip_suffix(']')?.trim().parse().ok().filter(|it| (1..=PATTERNS).contains(it))
        });
        let cause = || {
            format!("{} is not a section from [pattern 1] to [pattern {PATTERNS}]", quoted(title))
        };
        let number = number.ok_or_else(|| lines::fault(line, cause()))?;
        let body = section[1..].iter().copied().chain((section.len() == 1).then_some((line, "")));
        self.patterns[number - 1] = Arc::new(lines::read(body)?);
        Ok(())
    }
}
