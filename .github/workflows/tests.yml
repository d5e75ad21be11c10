name: Tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install from wheels alone, as on a machine with no compiler
        run: python -m pip install --only-binary ":all:" ".[test]"
      - name: Check a sound cable
        run: comtl check "examples/lot.zip/cable_a*" --spec 100gbase-cr1 --report lot.html
      - name: Run the quick tests
        run: python -m pytest
