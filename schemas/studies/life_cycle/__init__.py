"""The life-cycle study of an operating farm: its keys and its tables."""
