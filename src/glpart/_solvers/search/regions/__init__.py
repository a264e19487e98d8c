"""Parts whose number is not given: as many as a floor allows, or as few as a cap does."""
