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
      - run: deno task build:wasm --check && deno task build:viewer --check
      - run: deno task test:jsr
      - run: deno task test:docs
      - run: deno task test:packages
      - run: deno task soak 3000
      - name: Test in other programs and in a browser
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y python3-numpy python3-scipy python3-pandas sigrok-cli
          CHROMIUM=$(command -v google-chrome) deno task test:tools
      - name: Build the native test driver
        run: |
          script='console.log((await import("./tests/support/fixture.ts")).buildFixture())'
          echo "FIXTURE=$(deno eval "$script")" >> "$GITHUB_ENV"
      - name: Build with dnt, install the result elsewhere, and capture
        run: |
          deno task build:npm
          mkdir "$RUNNER_TEMP/user" && cp tests/packages/user.mjs "$RUNNER_TEMP/user"
          npm pack ./npm --pack-destination "$RUNNER_TEMP/user"
          cd "$RUNNER_TEMP/user" && npm init -y && npm install ./*.tgz
          node user.mjs "$FIXTURE"
          npx ps2000a doctor --sim --self-test
      - name: Compile, and capture with the executable
        run: |
          deno task compile ${{ matrix.target }}
          build/ps2000a-${{ matrix.target }} capture --library "$FIXTURE"
          build/ps2000a-${{ matrix.target }} doctor --sim --self-test
      - uses: actions/upload-artifact@v4
        with:
          name: ps2000a-${{ matrix.target }}
          path: build/ps2000a-${{ matrix.target }}*

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: deno install --frozen && deno task build:npm
      - run: deno publish
      - name: Publish to npm
        working-directory: npm
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          registry=$(npm config get registry)
          npm config set "${registry#https:}:_authToken" "$NPM_TOKEN"
          npm publish --access public
