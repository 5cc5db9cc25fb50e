"""Jobs: how they are admitted, stored, queued and run."""
