"""From SCADA and stops to power curves, lost energy and availability."""
