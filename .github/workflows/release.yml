# Every push builds and tries the installers. A version's tag also signs them and attaches them to its release.
name: Release

on:
  push:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: release-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

env:
  RELEASING: ${{ startsWith(github.ref, 'refs/tags/v') }}

jobs:
  linux:
    runs-on: ubuntu-latest
    # The bundle needs the glibc that it was built on, or a later one. An image outlasts the runner of the same name.
    container: ubuntu:22.04
    timeout-minutes: 45
    env:
      DEBIAN_FRONTEND: noninteractive
      # Makes setup-python fetch a Python for this image. The runner's own need a newer glibc.
      AGENT_TOOLSDIRECTORY: /opt/tools
    steps:
      - name: Install what Python and the build need
        run: |
          apt-get update -qq
          apt-get install -qq --yes --no-install-recommends binutils ca-certificates git libexpat1 libsqlite3-0 \
            desktop-file-utils libglib2.0-bin shared-mime-info xauth xvfb
          mkdir -p "$AGENT_TOOLSDIRECTORY"
      - uses: actions/checkout@v6
      - uses: ./.github/actions/prepare
      - run: python packaging/make_installer.py
      - run: xvfb-run --server-args "-screen 0 1366x768x24" python packaging/try_installer.py
      - uses: actions/upload-artifact@v7
        with:
          name: linux
          path: dist/*
          if-no-files-found: error
          retention-days: 7

  windows:
    runs-on: windows-2025
    timeout-minutes: 45
    env:
      SIGNING: ${{ startsWith(github.ref, 'refs/tags/v') && secrets.AZURE_CLIENT_SECRET != '' }}
    steps:
      - uses: actions/checkout@v6
      - uses: ./.github/actions/prepare
      - run: choco install nsis --yes --no-progress
      - run: python packaging/make_installer.py bundle
      - name: Sign the programs
        if: env.SIGNING == 'true'
        uses: azure/artifact-signing-action@v2
        with:
          azure-tenant-id: ${{ secrets.AZURE_TENANT_ID }}
          azure-client-id: ${{ secrets.AZURE_CLIENT_ID }}
          azure-client-secret: ${{ secrets.AZURE_CLIENT_SECRET }}
          exclude-environment-credential: false
          endpoint: ${{ vars.SIGNING_ENDPOINT }}
          signing-account-name: ${{ vars.SIGNING_ACCOUNT }}
          certificate-profile-name: ${{ vars.SIGNING_PROFILE }}
          files-folder: ${{ github.workspace }}\build\bundle\TRIM
          files-folder-filter: exe
          file-digest: SHA256
          timestamp-rfc3161: http://timestamp.acs.microsoft.com
          timestamp-digest: SHA256
      - run: python packaging/make_installer.py wrap
      - name: Sign the installer
        if: env.SIGNING == 'true'
        uses: azure/artifact-signing-action@v2
        with:
          azure-tenant-id: ${{ secrets.AZURE_TENANT_ID }}
          azure-client-id: ${{ secrets.AZURE_CLIENT_ID }}
          azure-client-secret: ${{ secrets.AZURE_CLIENT_SECRET }}
          exclude-environment-credential: false
          endpoint: ${{ vars.SIGNING_ENDPOINT }}
          signing-account-name: ${{ vars.SIGNING_ACCOUNT }}
          certificate-profile-name: ${{ vars.SIGNING_PROFILE }}
          files-folder: ${{ github.workspace }}\dist
          files-folder-filter: exe
          file-digest: SHA256
          timestamp-rfc3161: http://timestamp.acs.microsoft.com
          timestamp-digest: SHA256
      - run: python packaging/try_installer.py
      - uses: actions/upload-artifact@v7
        with:
          name: windows
          path: dist/*
          if-no-files-found: error
          retention-days: 7

  macos:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: ./.github/actions/prepare
      - name: Unlock the certificate
        if: env.RELEASING == 'true'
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
      - run: python packaging/make_installer.py
        env:
          TRIM_APPLE_ID: ${{ secrets.APPLE_ID }}
          TRIM_APPLE_TEAM: ${{ secrets.APPLE_TEAM_ID }}
          TRIM_APPLE_PASSWORD: ${{ secrets.APPLE_APP_PASSWORD }}
      - run: python packaging/try_installer.py
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.os }}
          path: dist/*
          if-no-files-found: error
          retention-days: 7

  attach:
    needs: [linux, windows, macos]
    # Also when some have failed: only an installer that passed its trial was uploaded.
    if: ${{ !cancelled() && startsWith(github.ref, 'refs/tags/v') }}
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - name: Attach the installers to the release
        run: |
          ls dist/*
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --generate-notes
          gh release upload "$GITHUB_REF_NAME" dist/* --clobber
