"""`keep_promises`: a plan for an edited instance that holds to what the last one told its riders."""
