# Only the CSV files, which every run writes.
mode: disabled
