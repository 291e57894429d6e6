"""Mail and shared folders."""
