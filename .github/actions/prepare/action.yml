name: Prepare a build
description: Installs Python, TRIM and PyInstaller, and checks that a release's tag names TRIM's version.

runs:
  using: composite
  steps:
    - uses: actions/setup-python@v6
      with:
        python-version: "3.11"
    - shell: bash
      run: |
        sh packaging/linux/qt_libraries.sh
        python -m pip install --constraint constraints.txt --editable ".[installer]" psutil
    - if: env.RELEASING == 'true'
      shell: bash
      run: test "v$(python -c 'import trimgui; print(trimgui.__version__, end="")')" = "$GITHUB_REF_NAME"
