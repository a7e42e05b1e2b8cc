"""The full wavefield of a layered, viscoelastic, anisotropic earth."""
