pub fn run(_: &crate::project::Built) -> anyhow::Result<()> {
    Ok(())
}
