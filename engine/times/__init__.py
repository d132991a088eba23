"""Who was at risk when: stset data, intervals and visits."""
