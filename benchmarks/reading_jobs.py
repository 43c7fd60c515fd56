"""The jobs on large files."""

from .jobs import Job

JOBS = {
    f"read-{layout}-30mb": Job(("reading", "large_file", layout), ("reading", "large_file_by_pandas", layout))
    for layout in ("raw", "table")
}
