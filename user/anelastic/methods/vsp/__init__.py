"""Q from the direct wave of a VSP: first breaks → downgoing pulses → t* a level → intervals."""
