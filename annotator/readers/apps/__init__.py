"""One reader for each logging app. Each is offered the files that those before it left."""

from annotator.readers.apps import plain, thesis

READERS = {reader.name: reader for reader in (thesis.READER, plain.READER)}
