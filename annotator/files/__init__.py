"""Files on disk, in zips and in workbooks, with the limits on their size."""
