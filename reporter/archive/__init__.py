"""Snapshots, editions and the ledger."""
