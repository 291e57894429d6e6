"""Settings proposed from a workspace's own history."""
