import pytest

from data.capacities import read_capacities
from data.errors import InputError
from data.files.source import Source


def read(text):
    return read_capacities(Source.from_text("lakes.csv", text))


def test_a_stock_with_no_numbers_has_no_prior():
    assert read('Stock,Log SD,Capacity\nElk,0.3,"12,500"\nOwl,,\n') == {"Elk": (12500, 0.3)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("stock,capacity\nElk,5\n", "Look at log_sd"),
        ("stock,capacity,log_sd\nElk,5,\n", "above 0"),
        ("stock,capacity,log_sd\nElk,-5,1\n", "capacity"),
        ("stock,capacity,log_sd\nElk,5,1\nelk,6,1\n", "no other row"),
    ],
)
def test_a_faulty_table_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
