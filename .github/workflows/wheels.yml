# Builds the wheels on each platform with its own compiler, and all of them with Zig as scripts/wheel does.
# Both sorts are then tested on the real platform, and must all give the same labels.
name: wheels

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, ubuntu-latest, ubuntu-24.04-arm]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install cibuildwheel && cibuildwheel --output-dir dist
      - uses: actions/upload-artifact@v4
        with:
          name: native-${{ matrix.os }}
          path: dist/*.whl

  zig:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - run: scripts/qgis-plugin
      - uses: actions/upload-artifact@v4
        with:
          name: zig
          path: dist/*

  test:
    needs: [native, zig]
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, ubuntu-latest, ubuntu-24.04-arm]
        compiler: [native, zig]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v5
        with:
          pattern: ${{ matrix.compiler == 'zig' && 'zig' || format('native-{0}', matrix.os) }}
          merge-multiple: true
          path: dist
      - name: Install the wheel that fits this platform
        run: |
          pip download --no-index --no-deps --find-links dist --dest chosen glpart
          pip install "$(echo chosen/*.whl)[test]"
      - run: python -m pytest -q -n auto -rs
      - run: python tests/platforms/labels.py >labels.txt
      - uses: actions/upload-artifact@v4
        with:
          name: labels-${{ matrix.os }}-${{ matrix.compiler }}
          path: labels.txt

  labels:
    needs: test
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v5
        with:
          pattern: labels-*
      - run: diff --from-file labels-ubuntu-latest-zig/labels.txt labels-*/labels.txt
