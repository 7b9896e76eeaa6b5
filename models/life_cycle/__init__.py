"""What an operating farm will make and cost, and when to extend, refurbish, rebuild or stop."""
