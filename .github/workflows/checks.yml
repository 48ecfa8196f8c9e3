name: checks

on:
  push:
  pull_request:
  # Monthly, since a new NumPy or matplotlib can break a course that nobody has touched.
  # After 60 days with no activity in a public repository, GitHub turns this workflow off. To turn
  # it on again: Actions > checks > Enable workflow, or `gh workflow enable checks.yml`.
  schedule:
    - cron: "17 5 1 * *"
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.12", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: ./.github/actions/prepare
        with:
          python: ${{ matrix.python }}
      - run: python -m pytest --nbval -n 2 -m "not slow"
      - run: python -m ruff check .
      - run: python -m ruff format --check .
      - run: python -m mypy --platform linux
      - run: python -m pytest -n 2 -m slow --installed-from wheel
      - run: python -m pytest tests/course/test_browser.py --installed-from sdist
      - run: python -m pytest tests/course/test_browser.py --installed-from git
      - run: python -m pytest tests/routes/test_nbgrader.py

  hosts:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { host: hub, python: "3.11" }
          - { host: binder, python: "3.12" }
          - { host: colab, python: "3.13" }
          - { host: widgets7, python: "3.12" }
          - { host: newest, python: "3.13" }
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: ./.github/actions/prepare
        with:
          python: ${{ matrix.python }}
      - run: python -m pytest tests/routes -k ${{ matrix.host }}

  oldest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install every runtime dependency at its lower bound
        run: |
          python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" | sed 's/>=/==/' > "$RUNNER_TEMP/oldest.txt"
          python -m pip install -c "$RUNNER_TEMP/oldest.txt" -e ".[dev]"
      # These browser tests are written for ipywidgets 8. The hosts move the sliders of 7.
      - run: python -m pytest --nbval -n 2 -m "not browser"
