"""An annotation tool counts from the start of a recording, which only the logs can tell."""

from collections.abc import Mapping, Sequence

from annotator.clock import EARLIEST, MINUTE
from annotator.files.file import File
from annotator.labels.diaries.columns import Diary
from annotator.labels.tools import tool_diaries
from annotator.labels.tools.placing import Starts
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings


def exported_diaries(
    sheets: Sequence[File], people: Mapping[str, RecordingBuilder], settings: ReadSettings
) -> dict[File, Diary]:
    """A diary for each of these sheets that a tool wrote."""
    starts = {user: _starts(builder) for user, builder in people.items()}
    return tool_diaries(sheets, starts, settings, next(iter(people.values())).audit)


def _starts(builder: RecordingBuilder) -> Starts:
    """Each file of acceleration begins a recording, unless it goes on from another. A position
    counts only for want of any, since a phone's first fix can be an old one."""
    first_ns, _ = builder.extent() or (EARLIEST, EARLIEST)
    parts = builder.parts.get("acc") or [part for own in builder.parts.values() for part in own]
    starts: list[int] = []
    reach_ns = first_ns
    for begin_ns, last_ns in sorted(part.bounds() for part in parts):
        if not starts or begin_ns > reach_ns + MINUTE:
            starts.append(first_ns if begin_ns <= first_ns + MINUTE else begin_ns)
        reach_ns = max(reach_ns, last_ns)
    return Starts(first_ns, starts or [first_ns])
