"""The terms of the search's score: costs of the parts that follow them as they change."""
