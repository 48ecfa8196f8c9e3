name: checks

on:
  push:
  pull_request:
  schedule:
    - cron: "17 5 1 * *" # monthly: a new NumPy or matplotlib can break a course nobody has touched
  workflow_dispatch:

permissions:
  contents: read

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -e ".[dev]"
      - name: Allow no skipped test, except on Windows, where Binder's tools do not run
        if: runner.os != 'Windows'
        run: echo MCLIB_NO_SKIPS=1 >> "$GITHUB_ENV"
      - name: Get a browser
        run: |
          python -m playwright install --with-deps chromium
          python - >> "$GITHUB_ENV" <<'END'
          from playwright.sync_api import sync_playwright
          with sync_playwright() as playwright:
              print(f"MCLIB_CHROMIUM={playwright.chromium.executable_path}")
          END
      - run: python -m pytest --nbval -n 2
      - run: python -m ruff check .
      - run: python -m ruff format --check .
      - run: python -m mypy --platform linux
      - run: python -m pytest tests/routes

  oldest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install every runtime dependency at its lower bound
        run: |
          python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" | sed 's/>=/==/' > "$RUNNER_TEMP/oldest.txt"
          python -m pip install -c "$RUNNER_TEMP/oldest.txt" -e ".[dev]"
      - run: python -m pytest --nbval -n 2
