name: prepare
description: Install Python, the course with its development tools, and a browser.

inputs:
  python:
    description: The version of Python.
    required: true

runs:
  using: composite
  steps:
    - uses: actions/setup-python@v6
      with:
        python-version: ${{ inputs.python }}
    - run: python -m pip install -e ".[dev]"
      shell: bash
    - name: Allow no skipped test, except on Windows, where Binder's tools do not run
      if: runner.os != 'Windows'
      run: echo MCLIB_NO_SKIPS=1 >> "$GITHUB_ENV"
      shell: bash
    - name: Get a browser
      run: |
        python -m playwright install --with-deps chromium
        python - >> "$GITHUB_ENV" <<'END'
        from playwright.sync_api import sync_playwright
        with sync_playwright() as playwright:
            print(f"MCLIB_CHROMIUM={playwright.chromium.executable_path}")
        END
      shell: bash
