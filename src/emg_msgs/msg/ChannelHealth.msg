# The state of each electrode, for display. Decoders act on FeatureVector.excluded instead.

string OK=ok
string EXCLUDED=excluded

# The stamp is the acquisition time of the newest sample judged.
std_msgs/Header header

# The node that judged the electrodes.
string judged_by

# One entry per channel in each of these arrays.
string[] channel_names
string[] states
# Why the channel is left out: non_finite, flat, saturation, hum, noise, artefact or unit. Otherwise empty.
string[] faults
# From -1 to 1; it falls with each disturbance.
float64[] trust

# From 0 to 1. Below the model's least_system_trust, the robot holds.
float64 system_trust
