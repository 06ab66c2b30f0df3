name: Prepare
description: Python, a screen and OpenGL

runs:
  using: composite
  steps:
    - uses: actions/setup-python@v6
      with:
        python-version: "3.11"
        cache: pip
        cache-dependency-path: packaging/constraints.txt
    - name: Install the system's packages
      if: runner.os == 'Linux'
      shell: bash
      run: sudo "$(command -v python)" packaging/dev.py system
    - name: Provide a screen, and OpenGL in software
      uses: pyvista/setup-headless-display-action@v4
      with:
        pyvista: "false" # or it would send every window off screen
