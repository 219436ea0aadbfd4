import pandas as pd
import pytest

from data.examples import examples


@pytest.fixture(scope="session")
def mixed_csv():
    """Two published brood tables, escapements alone, too few years, and a bad cell."""
    tahltan, mainstem = (pd.read_csv(examples()[key].path) for key in ("tahltan", "stikine-mainstem"))
    stocks = {
        "Tahltan": tahltan,
        "=Mainstem": mainstem,
        "Counts_only": mainstem.assign(recruits=None),
        "Short": tahltan.head(3),
        "Garbled": tahltan.tail(12).assign(spawners="many"),
    }
    return pd.concat([table.assign(stock=name) for name, table in stocks.items()]).to_csv(index=False)


@pytest.fixture
def files(mixed_csv, tmp_path):
    """The paths of those stocks and of their goals."""
    (tmp_path / "stocks.csv").write_text(mixed_csv)
    (tmp_path / "goals.csv").write_text("stock,lower,upper\ntahltan,18000,30000\nCounts only,20000,\nNowhere,1,2\n")
    return tmp_path / "stocks.csv", tmp_path / "goals.csv"
