name: Release

on:
  push:
    tags: ["v*"]

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu on offer, since the bundle needs the glibc that it was built on or a later one.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install TRIM and PyInstaller
        run: |
          sh packaging/linux/qt_libraries.sh
          python -m pip install --constraint constraints.txt --editable ".[installer]"
          test "v$(python -c 'import trimgui; print(trimgui.__version__, end="")')" = "$GITHUB_REF_NAME"
      - name: Prepare Windows
        if: runner.os == 'Windows'
        env:
          CERTIFICATE: ${{ secrets.WINDOWS_CERTIFICATE_BASE64 }}
        run: |
          choco install nsis --no-progress
          if [ -n "$CERTIFICATE" ]; then
            echo "$CERTIFICATE" | base64 --decode > "$RUNNER_TEMP/signing.pfx"
            echo "TRIM_WINDOWS_CERTIFICATE=$RUNNER_TEMP/signing.pfx" >> "$GITHUB_ENV"
          fi
      - name: Prepare macOS
        if: runner.os == 'macOS'
        env:
          CERTIFICATE: ${{ secrets.MACOS_CERTIFICATE_BASE64 }}
          PASSWORD: ${{ secrets.MACOS_CERTIFICATE_PASSWORD }}
          IDENTITY: ${{ secrets.MACOS_IDENTITY }}
        run: |
          if [ -n "$CERTIFICATE" ]; then
            keychain="$RUNNER_TEMP/signing.keychain-db"
            echo "$CERTIFICATE" | base64 --decode > "$RUNNER_TEMP/signing.p12"
            security create-keychain -p "$PASSWORD" "$keychain"
            security set-keychain-settings -lut 21600 "$keychain"
            security unlock-keychain -p "$PASSWORD" "$keychain"
            security import "$RUNNER_TEMP/signing.p12" -P "$PASSWORD" -T /usr/bin/codesign -k "$keychain"
            security set-key-partition-list -S apple-tool:,apple: -k "$PASSWORD" "$keychain"
            security list-keychains -d user -s "$keychain"
            echo "TRIM_MACOS_IDENTITY=$IDENTITY" >> "$GITHUB_ENV"
          fi
      - name: Build the bundle, run its self-test and make the installer
        env:
          TRIM_WINDOWS_PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}
          TRIM_APPLE_ID: ${{ secrets.APPLE_ID }}
          TRIM_APPLE_TEAM: ${{ secrets.APPLE_TEAM_ID }}
          TRIM_APPLE_PASSWORD: ${{ secrets.APPLE_APP_PASSWORD }}
        run: python packaging/make_installer.py
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist/*

  release:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - name: Attach the installers to the release
        run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --generate-notes
          gh release upload "$GITHUB_REF_NAME" dist/* --clobber
