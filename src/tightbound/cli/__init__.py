"""The tightbound command."""
