# The systems that .ci/run cannot reach.
name: macOS and Windows
on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
permissions:
  contents: read
jobs:
  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install, with no compiler
        run: |
          python -m pip install --only-binary :all: ".[encrypt]" pytest hypothesis jsonschema pyyaml
          echo "DAYFOLD_HOME=$RUNNER_TEMP/dayfold" >> "$GITHUB_ENV"
      - name: Quick tests
        run: grep -v '^#' tests/quick.txt | xargs pytest
      - name: Demo
        run: dayfold demo
      - name: A short recording
        run: |
          dayfold record
          if [ "$RUNNER_OS" = macOS ]; then open -a Calculator; else notepad.exe & fi
          sleep 20
          dayfold record --status
          dayfold record --stop
          dayfold apps --hours 1 | tee apps.txt
          grep -Ei 'calculator|notepad' apps.txt
      - name: What the system calls gave
        if: always()
        # It reports the stopped recorder as a problem.
        continue-on-error: true
        run: dayfold doctor
