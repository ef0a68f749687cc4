# This stands in for ITK's clang-format linter too, whose version and style differ from .clang-format.
name: Checks

on:
  push:
    branches: [main]
  pull_request:

jobs:
  checks:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install --yes git # Without it, the checkout has no .git.
      - uses: actions/checkout@v5
      - run: git config --global --add safe.directory "$PWD" && .ci/run
