"""Spans of time, measured series and the calendar, which all derivations share."""
