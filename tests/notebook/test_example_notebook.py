from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import escgoal

NOTEBOOK = Path(__file__).parents[2] / "docs" / "notebook.ipynb"


@pytest.mark.slow
def test_the_notebook_is_stored_bare_and_runs(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)

    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    shown = [output.get("data", {}) for cell in cells for output in cell.outputs]
    assert sum("application/vnd.plotly.v1+json" in output for output in shown) == 2
    assert any("The fit converged" in output.get("text/html", "") for output in shown)
    study = escgoal.open_study(tmp_path / "tahltan.escgoal")
    assert study.fit().record.posterior.brood_years.tolist() == list(range(1983, 2015))
    assert (study.choices.candidate.lower, study.choices.candidate.upper) == (13_000, 23_000)
