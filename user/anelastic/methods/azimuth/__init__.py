"""Azimuthal Q from one reflection of a wide-azimuth superbin (Vasconcelos and Jenner)."""
