//! That a Windows binary needs no DLL that Windows lacks.

use crate::system;
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

/// Each is part of every desktop Windows 10. A compiler's own runtime is not.
const SYSTEM_LIBRARIES: [&str; 18] = [
    "advapi32.dll",
    "api-ms-win-core-path-l1-1-0.dll",
    "api-ms-win-core-synch-l1-2-0.dll",
    "api-ms-win-core-winrt-error-l1-1-0.dll",
    "bcryptprimitives.dll",
    "combase.dll",
    "gdi32.dll",
    "kernel32.dll",
    "msvcrt.dll",
    "ntdll.dll",
    "ole32.dll",
    "oleaut32.dll",
    "opengl32.dll",
    "rpcrt4.dll",
    "shell32.dll",
    "user32.dll",
    "userenv.dll",
    "ws2_32.dll",
];

pub fn check(binary: &Path) -> Result<()> {
    let mut objdump = Command::new("x86_64-w64-mingw32-objdump");
    let headers = system::output(objdump.env("LC_ALL", "C").arg("--private-headers").arg(binary))?;
    check_headers(&headers).map_err(|error| error.context(binary.display().to_string()))
}

fn check_headers(headers: &str) -> Result<()> {
    let imports = headers.lines().filter_map(|line| line.trim().strip_prefix("DLL Name: "));
    let (known, others): (Vec<_>, Vec<_>) =
        imports.partition(|name| SYSTEM_LIBRARIES.contains(&name.to_lowercase().as_str()));
    ensure!(others.is_empty(), "it needs {}, which Windows may lack", others.join(", "));
    ensure!(!known.is_empty(), "its imports could not be read");
    Ok(())
}

#[test]
fn a_compilers_runtime_is_refused_by_name() {
    let system = "\tDLL Name: KERNEL32.dll\n\tvma:  Hint/Ord Member-Name Bound-To\n";
    check_headers(system).unwrap();
    let refusal = check_headers(&format!("{system}\tDLL Name: libgcc_s_seh-1.dll\n")).unwrap_err();
    assert!(refusal.to_string().contains("needs libgcc_s_seh-1.dll"));
    check_headers("").unwrap_err();
}
