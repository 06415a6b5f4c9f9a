"""A run's files. Storage watches a search and restores it, and never decides what it does next.

    session          one search with its checkpoint and its log
    checkpoint       saving a search, and resuming it
    checkpoint_file  the file's format: its keys, its versions and their migrations
    log              the CSV file with a row per evaluation
    log_file         writing its rows, which wait elsewhere while a spreadsheet has it locked
    locks            one run at a time on a file
    timing           how often to save, and holding a Ctrl-C back meanwhile

This room may import `inputs` and `engine`.
"""
