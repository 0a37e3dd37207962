name: Test and package

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Install Rust
        run: rustup toolchain install stable --profile minimal --component clippy,rustfmt --no-self-update

      - name: Run every check
        if: runner.os == 'Linux'
        run: cargo xtask test

      # Elsewhere the runners lack the audio tools and OpenGL that the other checks need.
      - name: Test the sound, the controls and saved state through the built plugin
        if: runner.os != 'Linux'
        shell: bash
        run: |
          cargo test --release --locked --package polyspeed-resample --package polyspeed-engine
          cargo test --release --locked --package polyspeed --test promises --test controls --test library
          cargo test --release --locked --package polyspeed --test hosts -- --skip window

      - name: Package
        run: cargo xtask package
      - uses: actions/upload-artifact@v4
        with:
          name: polyspeed-${{ runner.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error
