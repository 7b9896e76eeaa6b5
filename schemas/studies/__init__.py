"""What each kind of study file may say."""
