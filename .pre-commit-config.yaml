# The hooks use the project's own .venv, so they run the pinned versions and download nothing. `make hooks` installs them.
repos:
  - repo: local
    hooks:
      - { id: ruff, name: ruff, entry: .venv/bin/ruff check --fix, language: system, types: [python] }
      - { id: format, name: format, entry: .venv/bin/ruff format, language: system, types: [python] }
      - { id: layers, name: import layers, entry: .venv/bin/lint-imports, language: system, types: [python], pass_filenames: false }
