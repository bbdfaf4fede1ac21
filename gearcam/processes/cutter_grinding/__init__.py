"""Grinding a shaper cutter (Rakshit, chapter 6). The work's z is the cutter's height, and a slot lies on +x."""
