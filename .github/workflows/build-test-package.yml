name: Build, test, package

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
    branches: [main]

jobs:
  cxx:
    uses: InsightSoftwareConsortium/ITKRemoteModuleBuildTestPackageAction/.github/workflows/build-test-cxx.yml@v5.4.5

  itk-topoflow:
    uses: InsightSoftwareConsortium/ITKRemoteModuleBuildTestPackageAction/.github/workflows/build-test-package-python.yml@v5.4.5
    with:
      python3-minor-versions: '["10", "11"]' # The wheel for 3.11 serves all later ones.
      manylinux-platforms: '["_2_28-x64"]'
    secrets:
      pypi_password: ${{ secrets.pypi_password }}
