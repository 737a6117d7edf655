name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  oldest-node:
    name: Lint, types, tests and packages on Node 20
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: .ci/run

  desktop:
    name: Electron on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-24.04
            display: xvfb-run --auto-servernum
            application: /opt/Resolvent/resolvent-desktop
          - os: windows-latest
            application: release/win-unpacked/Resolvent.exe
          - os: macos-latest
            application: release/mac-arm64/Resolvent.app/Contents/MacOS/Resolvent
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - run: npx install-electron

      - name: Install the independent readers, and allow Chromium's sandbox
        if: runner.os == 'Linux'
        run: |
          .ci/install-tools
          # Ubuntu's libheif has its codecs in separate packages.
          sudo apt-get update -qq
          sudo apt-get install -y --no-install-recommends libheif-plugin-x265 libheif-plugin-libde265
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

      - name: Run every test, the window's in Electron too
        if: runner.os == 'Linux'
        run: ${{ matrix.display }} npm test

      # The tests of the file formats need Debian's readers, and run on Linux alone.
      - name: Run the other tests, the window's in Electron too
        if: runner.os != 'Linux'
        run: npm test -- --exclude 'test/main/formats/**'

      - name: Build the installers, signed if there are credentials
        env:
          CSC_LINK: ${{ runner.os == 'macOS' && secrets.MAC_CERTIFICATE || '' }}
          CSC_KEY_PASSWORD: ${{ runner.os == 'macOS' && secrets.MAC_CERTIFICATE_PASSWORD || '' }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_APP_SPECIFIC_PASSWORD: ${{ secrets.APPLE_APP_SPECIFIC_PASSWORD }}
          APPLE_TEAM_ID: ${{ secrets.APPLE_TEAM_ID }}
          WIN_CSC_LINK: ${{ secrets.WINDOWS_CERTIFICATE }}
          WIN_CSC_KEY_PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}
        run: |
          # A secret that is not set arrives empty, and electron-builder would take that for a path.
          for name in CSC_LINK CSC_KEY_PASSWORD WIN_CSC_LINK WIN_CSC_KEY_PASSWORD; do
            [ -n "${!name}" ] || unset "$name"
          done
          npm run dist

      - name: Install the Debian package
        if: runner.os == 'Linux'
        run: sudo apt-get install -y ./release/*.deb

      - name: Run the packaged application's self-test
        timeout-minutes: 5
        run: ${{ matrix.display }} ${{ matrix.application }} --self-test

      - uses: actions/upload-artifact@v4
        with:
          name: installers-${{ matrix.os }}
          if-no-files-found: error
          path: |
            release/*.AppImage
            release/*.deb
            release/*.dmg
            release/*.exe

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [oldest-node, desktop]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: installers
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          gh release view "$GITHUB_REF_NAME" >/dev/null || gh release create "$GITHUB_REF_NAME" --generate-notes
          gh release upload "$GITHUB_REF_NAME" installers/* --clobber
