# The features of one window.

# The stamp is the acquisition time of the window's newest sample.
std_msgs/Header header

# Identifies the channels, filters and features behind the values. A decoder refuses any other.
string settings_id

# Changes whenever the windows restart: with a new trial, or after a long gap.
uint32 segment

# The newest sample: its running count as in EmgBlock, and its time on the source's clock.
uint64 sample
float64 time_s

float64[] values

# Mean absolute value of each filtered EMG channel, in the model's order and units.
float64[] levels

# Channels whose values must not be used.
string[] excluded

# The system's trust in this window, from 0 to 1.
float64 trust

# For a leg model, the gait phase at the newest sample, as in GaitPhase. Otherwise empty.
string phase
