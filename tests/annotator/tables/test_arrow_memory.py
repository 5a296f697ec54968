"""pyarrow's threads abort the process if they still hold a Python object when Python ends."""

import zipfile

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import pytest

from annotator.files import spill
from annotator.files.file import File, single_file
from annotator.tables import read_table
from annotator.tables.arrow_memory import arrow_reader


def test_a_reader_holds_nothing_of_the_bytes_that_it_was_given():
    data = bytearray(b"abc")
    reader = arrow_reader(memoryview(data))
    data.clear()  # a BufferError, if anything still refers to its memory
    assert reader.read() == b"abc"
    assert arrow_reader(b"").read() == b""


@pytest.mark.parametrize("last_row", ["3,4", "3"], ids=["clean", "refused by pyarrow"])
def test_csv_threads_get_no_python_memory(tmp_path, monkeypatch, last_row):
    read_csv = pyarrow.csv.read_csv
    held_by_threads = []

    def read_and_hold(source, *options):
        held_by_threads.append(source)
        return read_csv(source, *options)

    released = []

    class Content(bytes):
        def removeprefix(self, _):
            return self  # so that this very object reaches the parser

        def __del__(self):
            released.append(True)

    monkeypatch.setattr(pyarrow.csv, "read_csv", read_and_hold)
    monkeypatch.setattr(
        File, "blocks", lambda *_: iter([Content(b"x,y\n1,2\n%b\n" % last_row.encode())])
    )
    table = read_table(File(("a.csv",), tmp_path / "a.csv", 12), "x|y")
    assert table.numbers("x").tolist() == [1, 3]
    assert len(held_by_threads) == 1
    assert released


@pytest.mark.parametrize("place", ["disk", "zip", "memory"])
@pytest.mark.parametrize("method", ["read", "iter_batches"])
def test_parquet_has_threads_only_where_pyarrow_opens_the_file(
    tmp_path, monkeypatch, place, method
):
    path = tmp_path / "a.parquet"
    pyarrow.parquet.write_table(pa.table({"x": [1, 2, 3]}), path)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(path, path.name)
    size = path.stat().st_size
    files = {
        "disk": single_file(path),
        "zip": File((path.name,), tmp_path / "a.zip", size, members=(path.name,)),
        "memory": File((path.name,), tmp_path / "frame", size, content=path.read_bytes()),
    }
    original = getattr(pyarrow.parquet.ParquetFile, method)
    threaded = []

    def recorded(*arguments, use_threads=True):
        threaded.append(use_threads)
        return original(*arguments, use_threads=use_threads)

    monkeypatch.setattr(pyarrow.parquet.ParquetFile, method, recorded)
    if method == "iter_batches":
        monkeypatch.setattr(spill, "PIECE_BYTES", 128)
    with spill.spilling():
        assert read_table(files[place], "x").numbers("x").tolist() == [1, 2, 3]
    assert threaded == [place == "disk"]
