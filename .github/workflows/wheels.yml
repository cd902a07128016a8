# Builds the sdist and a wheel on each platform, and runs the README's projection from that wheel.
# The files are kept as artifacts of the run. Nothing is published.
name: wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os:
          - ubuntu-latest
          - ubuntu-24.04-arm
          - macos-15-intel
          - macos-latest
          - windows-latest
          - windows-11-arm
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: cargo xtask dist wheel
      - uses: actions/upload-artifact@v4
        with:
          name: trapmat-${{ matrix.os }}
          path: target/dist
          if-no-files-found: error
