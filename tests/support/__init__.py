"""What several test modules share. No test imports another test, or conftest."""
