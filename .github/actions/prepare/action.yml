name: Prepare
description: Python, a screen and OpenGL

runs:
  using: composite
  steps:
    - name: Install Debian's Python and the system's packages
      if: runner.os == 'Linux'
      shell: bash
      run: |
        apt-get update
        apt-get install -y --no-install-recommends ca-certificates python3 python-is-python3
        python packaging/dev.py system
    - uses: actions/setup-python@v6
      if: runner.os != 'Linux'
      with:
        python-version: "3.11"
        cache: pip
        cache-dependency-path: packaging/constraints.txt
    - name: Provide OpenGL in software
      if: runner.os == 'Windows'
      uses: pyvista/setup-headless-display-action@v4
      with:
        pyvista: "false" # or it would send every window off screen
