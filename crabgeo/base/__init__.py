"""What every part needs: errors, notes, units, size caps, safe outputs and parallel runs."""
