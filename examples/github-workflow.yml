# Copy to .github/workflows/randomness.yml. The build goes red when a subject of the suite is not what it claims to be.
name: randomness

on: [push, pull_request]

permissions:
  contents: read

jobs:
  audit:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4

      # Set the repository variables RNGAUDIT_GIT and RNGAUDIT_REV to the git URL of rngaudit and a commit of it.
      - id: cache
        uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/rngaudit
          key: rngaudit-${{ runner.os }}-${{ vars.RNGAUDIT_REV }}
      - if: steps.cache.outputs.cache-hit != 'true'
        run: |
          rustup toolchain install stable --profile minimal
          cargo +stable install --locked --git "$RNGAUDIT_GIT" --rev "$RNGAUDIT_REV" rngaudit
        env:
          RNGAUDIT_GIT: ${{ vars.RNGAUDIT_GIT }}
          RNGAUDIT_REV: ${{ vars.RNGAUDIT_REV }}

      # Build or install here whatever the suite's commands need.

      - run: rngaudit run randomness.toml --markdown summary.md --html randomness.html --junit randomness.xml

      - if: ${{ !cancelled() && hashFiles('summary.md') != '' }}
        run: cat summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: randomness
          path: |
            randomness.html
            randomness.xml
