# A GitHub Actions job for a lab's repository of measurements. Set the repository variable
# COMTL_URL to the git URL of comtl, and change the two paths to your lot and your limits.
# The job fails when a channel breaks a limit (status 1) or cannot be read (status 2).
name: channels
on: [push]
jobs:
  ild:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install "comtl[plot] @ git+${{ vars.COMTL_URL }}"
      - run: comtl ild examples/channels --exclude '*fext*' --exclude '*next*' --config examples/limits.toml --sort --junit ild.xml --report ild.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: ild-reports
          path: |
            ild.xml
            ild.html
