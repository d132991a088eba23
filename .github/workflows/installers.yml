# Builds each download, installs it on a fresh machine and tries it there.
# A tag such as v1.0.0 also attaches the downloads to a draft release. docs/building.md lists the secrets.
name: Installers

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

concurrency: ${{ github.workflow }}-${{ github.ref }}

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  PYTHON_VERSION: "3.13" # The last for which numba has a wheel for Intel Macs.

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2025, macos-26, macos-26-intel, ubuntu-24.04]
        include:
          # A Linux bundle runs only on systems as new as the one that built it, so it is built in an older one.
          - system: ubuntu-24.04
            container: ubuntu:22.04
    runs-on: ${{ matrix.system }}
    container: ${{ matrix.container }}
    timeout-minutes: 120
    env:
      SIGNS_IN_AZURE: ${{ secrets.WINDOWS_SIGNING_METADATA != '' || secrets.AZURE_CLIENT_ID != '' }}
      SIGNS_WITH_PFX: ${{ secrets.WINDOWS_CERTIFICATE != '' }}
      SIGNS_MACOS: ${{ secrets.MACOS_CERTIFICATE != '' }}
    steps:
      - name: Prepare the container
        if: runner.os == 'Linux'
        env:
          DEBIAN_FRONTEND: noninteractive
        run: |
          apt-get update
          apt-get install -y binutils ca-certificates git libexpat1 libreadline8 libsqlite3-0
          # The runner's ready Pythons were built for its own system, so setup-python must fetch this one's.
          echo "AGENT_TOOLSDIRECTORY=/opt/tools" >>"$GITHUB_ENV"

      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}

      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        run: python -c "import engine, os; assert os.environ['GITHUB_REF_NAME'] == 'v' + engine.VERSION"

      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: python -B -c "from installer import linux; linux.check_tools()"

      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Set up Azure Artifact Signing
        if: runner.os == 'Windows' && env.SIGNS_IN_AZURE == 'true'
        shell: pwsh
        env:
          METADATA: ${{ secrets.WINDOWS_SIGNING_METADATA }}
        run: |
          if (-not $env:METADATA) { throw "Signing in Azure also needs the secret WINDOWS_SIGNING_METADATA." }
          nuget install Microsoft.ArtifactSigning.Client -Version 1.0.128 -ExcludeVersion -OutputDirectory $env:RUNNER_TEMP
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          $dlib = Join-Path $env:RUNNER_TEMP Microsoft.ArtifactSigning.Client/bin/x64/Azure.CodeSigning.Dlib.dll
          $file = Join-Path $env:RUNNER_TEMP metadata.json
          Set-Content $file $env:METADATA
          Add-Content $env:GITHUB_ENV "WINDOWS_SIGNING_DLIB=$dlib", "WINDOWS_SIGNING_METADATA=$file"

      # Authorities no longer issue a key in a file, but an organisation's own may.
      - name: Import a Windows certificate from a file
        if: runner.os == 'Windows' && env.SIGNS_IN_AZURE != 'true' && env.SIGNS_WITH_PFX == 'true'
        shell: pwsh
        env:
          CERTIFICATE: ${{ secrets.WINDOWS_CERTIFICATE }}
          PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}
        run: |
          $file = Join-Path $env:RUNNER_TEMP certificate.pfx
          [IO.File]::WriteAllBytes($file, [Convert]::FromBase64String($env:CERTIFICATE))
          $password = ConvertTo-SecureString $env:PASSWORD -AsPlainText -Force
          $imported = Import-PfxCertificate $file -CertStoreLocation Cert:\CurrentUser\My -Password $password
          Remove-Item $file
          $own = $imported | Where-Object HasPrivateKey | Select-Object -First 1
          Add-Content $env:GITHUB_ENV "WINDOWS_CERTIFICATE_THUMBPRINT=$($own.Thumbprint)"

      - name: Import the macOS certificate
        if: runner.os == 'macOS' && env.SIGNS_MACOS == 'true'
        env:
          CERTIFICATE: ${{ secrets.MACOS_CERTIFICATE }}
          PASSWORD: ${{ secrets.MACOS_CERTIFICATE_PASSWORD }}
        run: |
          file=$RUNNER_TEMP/certificate.p12 keychain=$RUNNER_TEMP/signing.keychain-db key=$(uuidgen)
          printf '%s' "$CERTIFICATE" | base64 --decode >"$file"
          security create-keychain -p "$key" "$keychain"
          security set-keychain-settings -lut 21600 "$keychain"
          security unlock-keychain -p "$key" "$keychain"
          security import "$file" -P "$PASSWORD" -f pkcs12 -T /usr/bin/codesign -k "$keychain"
          security set-key-partition-list -S apple-tool:,apple: -k "$key" "$keychain" >/dev/null
          security list-keychains -d user -s "$keychain" login.keychain
          rm "$file"
          identity=$(security find-identity -v -p codesigning "$keychain" | awk '/Developer ID Application/ {print $2; exit}')
          echo "MACOS_SIGNING_IDENTITY=${identity:?This is not a Developer ID Application certificate}" >>"$GITHUB_ENV"

      - name: Build
        env:
          APPLE_ID: ${{ runner.os == 'macOS' && secrets.APPLE_ID || '' }}
          APPLE_TEAM_ID: ${{ runner.os == 'macOS' && secrets.APPLE_TEAM_ID || '' }}
          APPLE_APP_PASSWORD: ${{ runner.os == 'macOS' && secrets.APPLE_APP_PASSWORD || '' }}
          AZURE_TENANT_ID: ${{ runner.os == 'Windows' && secrets.AZURE_TENANT_ID || '' }}
          AZURE_CLIENT_ID: ${{ runner.os == 'Windows' && secrets.AZURE_CLIENT_ID || '' }}
          AZURE_CLIENT_SECRET: ${{ runner.os == 'Windows' && secrets.AZURE_CLIENT_SECRET || '' }}
        run: python run.py build

      - name: Check that the application runs on the macOS that the docs name
        if: runner.os == 'macOS'
        shell: python
        env:
          PYTHONPATH: ${{ github.workspace }}
        run: |
          import plistlib
          from installer.launcher.systems import MACOS

          with open("dist/Intervale.app/Contents/Info.plist", "rb") as file:
              needed = plistlib.load(file)["LSMinimumSystemVersion"]
          assert tuple(map(int, needed.split("."))) <= MACOS, f"The binaries need macOS {needed}."

      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.system }}
          path: dist/Intervale-*
          compression-level: 0
          if-no-files-found: error

  install:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2025, macos-26, macos-26-intel, ubuntu-24.04]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}
      - uses: actions/download-artifact@v8
        with:
          name: ${{ matrix.system }}
          path: dist

      # The trial opens the window, then runs `intervale selftest` and a do-file.
      - name: Install, upgrade, try and uninstall on Windows
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          function Invoke-Silently($program) {
            $status = (Start-Process $program -ArgumentList /S -Wait -PassThru).ExitCode
            if ($status) { throw "$program ended with status $status" }
          }
          $setup = (Get-Item dist\*.exe).FullName
          $folder = "$env:LOCALAPPDATA\Programs\Intervale"
          Invoke-Silently $setup
          Set-Content "$folder\mine.txt" "a file of the user"
          Invoke-Silently $setup
          python -m installer.bundle.trial "$folder\intervale.exe"
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          Invoke-Silently "$folder\uninstall.exe"
          $left = (Get-ChildItem $folder -Recurse -Name) -join ", "
          if ($left -ne "mine.txt") { throw "The uninstaller left: $left" }

      - name: Install and try on macOS
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/volume"
          ditto "$RUNNER_TEMP/volume/Intervale.app" /Applications/Intervale.app
          hdiutil detach -force "$RUNNER_TEMP/volume"
          python -m installer.bundle.trial /Applications/Intervale.app/Contents/MacOS/intervale
          codesign --verify --deep --strict /Applications/Intervale.app

      - name: Install and try on Linux
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb libegl1 libgl1 libxkbcommon-x11-0 libxcb-randr0 libxcb-shape0
          tar -xzf dist/*.tar.gz -C "$HOME"
          "$HOME/Intervale/install.sh"
          xvfb-run python -m installer.bundle.trial "$HOME/.local/bin/intervale"

  release:
    if: github.ref_type == 'tag'
    needs: install
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - name: Attach the downloads to the release
        working-directory: dist
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum Intervale-* >SHA256SUMS.txt
          gh release view "$GITHUB_REF_NAME" ||
            gh release create "$GITHUB_REF_NAME" --draft --verify-tag --title "Intervale ${GITHUB_REF_NAME#v}" --notes ""
          gh release upload "$GITHUB_REF_NAME" --clobber -- *
