from tests.service.rig import mailbox, rig

__all__ = ["mailbox", "rig"]
