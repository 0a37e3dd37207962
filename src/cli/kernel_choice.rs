//! `--kernel`: an id from the catalogue, or a file.

use crate::{CustomKernel, Kernel, Oversampling, text};
use clap::builder::{OsStringValueParser, TypedValueParser};
use polyspeed_resample::internals::{AnyKernel, MAX_KERNEL_BYTES};
use std::ffi::OsString;
use std::io::{ErrorKind, Read};
use std::path::PathBuf;

#[derive(Clone)]
pub struct KernelChoice {
    pub kernel: AnyKernel,
    /// Where a custom kernel came from, which no output may replace.
    pub file: Option<PathBuf>,
}

pub fn parser() -> impl TypedValueParser<Value = KernelChoice> {
    OsStringValueParser::new().try_map(choose)
}

/// An id wins over a file of the same name, which `./linear` still reaches.
fn choose(typed: OsString) -> Result<KernelChoice, String> {
    let name = typed.to_string_lossy().into_owned();
    let (path, key) = (PathBuf::from(typed), text::name_key(&name));
    let is_path = name.contains(['/', '\\', '.']) && path.exists();
    let listed = Kernel::ALL.into_iter().find(|kernel| text::name_key(kernel.id()) == key);
    if let Some(kernel) = listed.filter(|_| !is_path) {
        return Ok(KernelChoice { kernel: AnyKernel::Listed(kernel), file: None });
    }
    let mut bytes = Vec::new();
    let read = |file: std::fs::File| file.take(MAX_KERNEL_BYTES as u64 + 1).read_to_end(&mut bytes);
    std::fs::File::open(&path).and_then(read).map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            format!(
                "there is no such file, and the kernels are {}",
                Kernel::ALL.map(Kernel::id).join(", ")
            )
        }
        _ => format!("cannot read it: {error}"),
    })?;
    let kernel = CustomKernel::from_json(bytes).map_err(|error| error.to_string())?;
    Ok(KernelChoice { kernel: AnyKernel::Custom(kernel), file: Some(path) })
}

impl KernelChoice {
    /// The ratio that a custom kernel was designed for, or the nearest.
    pub fn own_oversampling(&self) -> Option<Oversampling> {
        match &self.kernel {
            AnyKernel::Listed(_) => None,
            AnyKernel::Custom(kernel) => Some(kernel.oversampling()),
        }
    }
}
