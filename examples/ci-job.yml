# A GitHub Actions job for a lab's repository of measurements. Set the repository variable
# COMTL_URL to the git URL of comtl, and change the path and the spec to your own.
# The job fails when a channel breaks a limit (status 1) or cannot be read (status 2).
name: channels
on: [push]
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: pip install "comtl[plot] @ git+${{ vars.COMTL_URL }}"
      - run: comtl check examples/lot.zip --spec 100gbase-cr1 --strict --sort --junit lot.xml --report lot.html
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: reports
          path: |
            lot.xml
            lot.html
