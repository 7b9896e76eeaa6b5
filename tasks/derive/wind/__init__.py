"""From SCADA and weather to wind states and long-term yield."""
