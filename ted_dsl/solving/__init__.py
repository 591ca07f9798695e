"""The steps of `solve` and `check`, from a study to what they return."""
