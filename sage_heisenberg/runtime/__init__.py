"""What every layer needs from the machine: memory, threads, progress, files and workers."""
