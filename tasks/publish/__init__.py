"""The end of a run: what changed, the commit, the summary and the alerts."""
