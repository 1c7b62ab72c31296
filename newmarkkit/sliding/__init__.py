"""The sliding block: rigid, decoupled and coupled."""
