# Consecutive samples of every channel. Each block describes itself, so a bag cut anywhere decodes.

# The stamp is the acquisition time of the newest sample.
std_msgs/Header header

# Counts published blocks. A jump means that a block was lost on its way to this subscriber.
uint64 sequence

# Changes with each trial. Filters, windows and smoothing restart with it.
uint32 segment
string trial

# Running count of the first sample. It also counts samples that were never acquired, so gaps show.
uint64 first_sample

# Time of the first sample on the source's own clock, such as a table's time column.
float64 time_s
float64 rate_hz

# True when the signal comes from a simulation, not from a person.
bool simulated

string[] channel_names
# emg, acc, gyro, force or aux
string[] channel_kinds
# Empty where the source does not say.
string[] channel_units

# One row of channels per sample, oldest row first.
float64[] samples
