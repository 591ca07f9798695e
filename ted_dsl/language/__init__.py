"""The .ted language: from text to a checked Study."""
