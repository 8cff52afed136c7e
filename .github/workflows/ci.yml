name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, cc: cc, target: x86_64-unknown-linux-gnu }
          - { os: macos-latest, cc: cc, target: aarch64-apple-darwin }
          - { os: windows-latest, cc: gcc, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      CC: ${{ matrix.cc }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: deno install --frozen
      - run: deno fmt --check && deno lint && deno task check
      - run: deno task build:wasm --check && deno task build:viewer --check && deno task build:jsep --check
      - run: deno task test:jsr
      - run: deno task test:docs
      - run: deno task test:packages
        env:
          PS2000A_TEST_EXECUTABLES: "1"
      - run: deno task soak 3000
      - name: Test in other programs and in a browser
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends \
            python3-numpy python3-scipy python3-pandas sigrok-cli sox octave
          CHROMIUM=$(command -v google-chrome) deno task test:tools
      - name: Build the native test driver
        run: |
          script='console.log((await import("./tests/support/fixture.ts")).compileFixture())'
          echo "FIXTURE=$(deno eval "$script")" >> "$GITHUB_ENV"
      - name: Build with dnt, install the result elsewhere, and capture
        run: |
          deno task build:npm
          mkdir -p build "$RUNNER_TEMP/user"
          cp tests/packages/user.mjs "$RUNNER_TEMP/user"
          npm pack ./npm --pack-destination build
          cp build/*.tgz "$RUNNER_TEMP/user"
          cd "$RUNNER_TEMP/user"
          npm init -y
          npm install ./*.tgz
          node user.mjs "$FIXTURE"
          npx ps2000a doctor --sim --self-test
      - name: Compile, and capture with the executable
        run: |
          deno task compile ${{ matrix.target }}
          build/ps2000a-${{ matrix.target }} capture --library "$FIXTURE" --out build/a.npz
          build/ps2000a-${{ matrix.target }} measure build/a.npz
          build/ps2000a-${{ matrix.target }} doctor --library "$FIXTURE"
          build/ps2000a-${{ matrix.target }} doctor --sim --self-test
      - uses: actions/upload-artifact@v4
        with:
          name: ps2000a-${{ matrix.target }}
          path: |
            build/ps2000a-${{ matrix.target }}*
            build/NOTICES.txt
      - uses: actions/upload-artifact@v4
        if: runner.os == 'Linux'
        with:
          name: npm-package
          path: build/*.tgz

  # Publishes what the test job built and ran. Each step may be run again after a failure.
  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write # For the GitHub release.
      id-token: write # JSR and npm trust this workflow, so there is no secret.
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - uses: actions/setup-node@v4
        with:
          node-version: 24 # Trusted publishing needs npm 11.5.1 or later.
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - uses: actions/download-artifact@v4
        with:
          path: build/artifacts
      - run: bash scripts/pack_executables.sh build/artifacts build/release
      - run: deno install --frozen
      - run: deno publish
      - name: Publish to npm, unless this version is there
        run: |
          release=$(node -p 'const { name, version } = require("./package.json"); name + "@" + version')
          if [ -z "$(npm view "$release" version 2>/dev/null)" ]; then
            npm publish ./build/artifacts/npm-package/*.tgz --access public
          fi
      - name: Attach the executables to the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh release view "$GITHUB_REF_NAME" >/dev/null 2>&1 ||
            gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" build/release/* --clobber
