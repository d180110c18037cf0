# A tag such as v0.1.0 drafts a release with the wheels, the sdist, and each platform's bundle
# and VS Code extension. Started by hand, it only builds and tries them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - name: The tag is the version
        if: github.ref_type == 'tag'
        run: grep --fixed-strings --line-regexp "version = \"${GITHUB_REF_NAME#v}\"" pyproject.toml
      - run: pipx run build --sdist
      - run: pipx run twine check --strict dist/*
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist/*.tar.gz

  wheels:
    needs: sdist
    strategy:
      fail-fast: false
      matrix:
        # A bundle needs a glibc as new as its builder's, so these are the oldest on offer.
        os: &systems [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/download-artifact@v5
        with:
          name: sdist
      - name: Build each wheel from the sdist, and run its main job
        shell: bash
        run: pipx run --spec "cibuildwheel>=4.4,<5" cibuildwheel qasmap-*.tar.gz
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: wheelhouse/*.whl

  bundles:
    needs: wheels
    strategy:
      fail-fast: false
      matrix:
        os: *systems
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - uses: actions/download-artifact@v5
        with:
          name: wheels-${{ matrix.os }}
          path: wheelhouse
      - run: python bundle/build.py wheelhouse/*-cp311-*.whl
      - run: npm ci && npm run package
        working-directory: vscode-extension
      - name: Try the programs as the extension holds them
        run: python scripts/try_installed.py --bundle --bin vscode-extension/dist/server
      - run: mv vscode-extension/qasmap.vsix "dist/qasmap-$(node -p 'process.platform + "-" + process.arch').vsix"
      - uses: actions/upload-artifact@v4
        with:
          name: bundle-${{ matrix.os }}
          path: dist/*

  tests:
    strategy:
      fail-fast: false
      matrix:
        os: *systems
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install --upgrade "pip>=25.1"
      - run: python -m pip install --editable . --group dev
      - run: python -m pytest -q --numprocesses auto --dist loadfile
        env:
          # Tests may skip here for want of Chromium or an editor.
          CI: "false"

  release:
    if: github.ref_type == 'tag'
    needs: [sdist, wheels, bundles, tests]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
