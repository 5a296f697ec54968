"""What pyarrow's threads may be given.

They can still hold their source after a read has returned. Letting go of a Python object takes the
GIL, and asking for that while Python shuts down aborts the process (apache/arrow#34314). So a read
with threads gets a path or pyarrow's own memory, and never bytes or a Python stream.
"""

import pyarrow as pa


def arrow_reader(data: bytes | memoryview) -> pa.BufferReader:
    """Reads a copy that pyarrow owns."""
    buffer = pa.allocate_buffer(len(data))
    pa.FixedSizeBufferWriter(buffer).write(data)
    return pa.BufferReader(buffer)
