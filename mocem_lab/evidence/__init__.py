"""What the runs say about the paper: intervals, tables, verdicts and claims."""
