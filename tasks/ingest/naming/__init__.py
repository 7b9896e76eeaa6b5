"""3. Finding the header, and naming its columns."""
