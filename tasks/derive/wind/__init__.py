"""From SCADA and weather to wind states, long-term yield and data quality."""
