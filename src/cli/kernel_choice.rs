//! `--kernel`: an id from the catalogue, or a file.

use crate::design::listing;
use crate::{CustomKernel, Kernel, Oversampling, Slot, text};
use anyhow::{Result, ensure};
use clap::builder::{OsStringValueParser, TypedValueParser};
use polyspeed_resample::internals::{AnyKernel, AnySlot, Baseline, MAX_KERNEL_BYTES};
use std::ffi::OsString;
use std::io::{ErrorKind, Read};
use std::path::PathBuf;

#[derive(Clone)]
pub struct KernelChoice {
    pub kernel: AnyKernel,
    /// Where a custom kernel came from, which no output may replace.
    pub file: Option<PathBuf>,
    /// The band that the file of a kernel for 1x gives.
    pub band: Option<f64>,
}

pub fn parser() -> impl TypedValueParser<Value = KernelChoice> {
    OsStringValueParser::new().try_map(choose)
}

/// An id wins over a file of the same name, which `./linear` still reaches.
fn choose(typed: OsString) -> Result<KernelChoice, String> {
    let name = typed.to_string_lossy().into_owned();
    let (path, key) = (PathBuf::from(typed), text::name_key(&name));
    let is_path = name.contains(['/', '\\', '.']) && path.exists();
    let listed = Kernel::ALL.map(|kernel| (kernel.id(), AnyKernel::Listed(kernel)));
    let baselines = Baseline::ALL.map(|baseline| (baseline.id(), AnyKernel::Baseline(baseline)));
    let (ids, kernels): (Vec<_>, Vec<_>) = listed.into_iter().chain(baselines).unzip();
    if let Some(index) = ids.iter().position(|id| text::name_key(id) == key).filter(|_| !is_path) {
        return Ok(KernelChoice { kernel: kernels[index].clone(), file: None, band: None });
    }
    let mut bytes = Vec::new();
    let read = |file: std::fs::File| file.take(MAX_KERNEL_BYTES as u64 + 1).read_to_end(&mut bytes);
    std::fs::File::open(&path).and_then(read).map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            format!("there is no such file, and the kernels are {}", ids.join(", "))
        }
        _ => format!("cannot read it: {error}"),
    })?;
    let kernel = CustomKernel::from_json(&bytes).map_err(|error| error.to_string())?;
    let band = listing::band_in(&bytes).filter(|_| kernel.oversampling() == Oversampling::X1);
    Ok(KernelChoice { kernel: AnyKernel::Custom(kernel), file: Some(path), band })
}

impl KernelChoice {
    /// At the ratio that was asked for, or else its own, or else the default.
    pub fn slot(&self, oversampling: Option<Oversampling>, pre_emphasis: bool) -> AnySlot {
        let oversampling =
            oversampling.or(self.own_oversampling()).unwrap_or(Slot::default().oversampling);
        // A kernel with a band was judged as it stands, and pre-emphasis would make it another.
        let pre_emphasis =
            pre_emphasis && (self.band.is_none() || oversampling != Oversampling::X1);
        AnySlot { kernel: self.kernel.clone(), oversampling, pre_emphasis }
    }

    pub fn check_ratio(&self, oversampling: Option<Oversampling>) -> Result<()> {
        ensure!(
            !matches!(self.kernel, AnyKernel::Baseline(_))
                || oversampling.is_none_or(|it| it == Oversampling::X1),
            "{} is a table for audio that is not oversampled; leave out --oversampling",
            self.kernel.id()
        );
        Ok(())
    }

    /// As it was typed.
    pub fn name(&self) -> String {
        self.file.as_ref().map_or(self.kernel.id().to_owned(), |file| file.display().to_string())
    }

    /// The ratio that a custom kernel was designed for, or the nearest. A baseline has only 1x.
    pub fn own_oversampling(&self) -> Option<Oversampling> {
        match &self.kernel {
            AnyKernel::Listed(_) => None,
            AnyKernel::Baseline(_) => Some(Oversampling::X1),
            AnyKernel::Custom(kernel) => Some(kernel.oversampling()),
        }
    }
}
