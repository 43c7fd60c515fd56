"""What users hold: models, sectors, spectra and eigenstates."""
