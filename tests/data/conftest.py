import pytest

from data.files.source import Source
from data.options import ReadOptions
from data.reader import read_stock


@pytest.fixture
def read():
    """Read text or bytes as one file."""

    def read_one(content, **options):
        source = Source("river.csv", content.encode() if isinstance(content, str) else content)
        return read_stock([source], ReadOptions(**options))

    return read_one
