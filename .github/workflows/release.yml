# A tag `vVERSION` makes a draft release with the binaries, extensions, npm packages and crate.
# Started by hand, it only builds them. It publishes to no registry: see docs/install.md.
name: release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  binary:
    strategy:
      matrix:
        include:
          - { platform: linux-x64, runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { platform: darwin-x64, runner: macos-15-intel, target: x86_64-apple-darwin }
          - { platform: darwin-arm64, runner: macos-15, target: aarch64-apple-darwin }
          - { platform: win32-x64, runner: windows-2025, target: x86_64-pc-windows-msvc }
          - { platform: win32-arm64, runner: windows-11-arm, target: aarch64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --no-self-update --target "$TARGET"
      # Static, to run on Alpine, with an old glibc, and without the Visual C++ runtime.
      - if: runner.os != 'macOS'
        run: echo 'RUSTFLAGS=-C target-feature=+crt-static' >> "$GITHUB_ENV"
      - run: cargo +stable install --locked --path . --target "$TARGET" --root target/install
      - name: Check a clean app and a faulty one
        run: |
          source .ci/support.sh
          tells_right_from_wrong target/install/bin/angularjs-analyzer
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: target/install/bin
          if-no-files-found: error

  # All on Linux, where an archive keeps the executable bit.
  packages:
    needs: binary
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/download-artifact@v4
        with:
          path: target/binaries
      - run: npm ci && npm ci --prefix editors/vscode
      - run: .ci/pack target/binaries
      - run: |
          rustup toolchain install stable --profile minimal --no-self-update
          cargo +stable package --locked
          cp target/package/*.crate target/packages
      - if: github.ref_type == 'tag'
        name: Check that the tag is the version
        run: ls "target/packages/angularjs-analyzer-${GITHUB_REF_NAME#v}.crate"
      - run: cd target/packages && sha256sum -- * > ../SHA256SUMS && mv ../SHA256SUMS .
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: target/packages

  draft:
    if: github.ref_type == 'tag'
    needs: packages
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: packages
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --verify-tag --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}
