import pandas as pd
import pytest

from data.examples import examples


@pytest.fixture(scope="session")
def example():
    """An example's table, less the years that its report leaves out."""

    def read(key):
        entry = examples()[key]
        table = pd.read_csv(entry.path).rename(columns={"brood_year": "year"})
        return table[~table.year.isin(entry.settings.get("years", {}).get("excluded", []))]

    return read
