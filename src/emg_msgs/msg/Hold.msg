# Says why a node lets nothing move on its input. It is sent when the cause changes, and at 5 Hz while it lasts.
# The hold itself never depends on this message: the node's own output already withholds the motion.

# Too few electrodes are trusted.
string ELECTRODES=electrodes
# The electrodes are not on the skin.
string BAND_OFF=band_off
# Mains hum fills the channels.
string HUM=hum
# The samples are in another unit than the model's.
string UNIT=unit
# The signal is EMG, but not as the model learnt it.
string MISFIT=misfit

# The stamp is the acquisition time of the newest sample judged.
std_msgs/Header header

# The node that holds.
string judged_by

# One of the constants above, for a program to read. It is empty once the hold has ended.
string cause

# The same for a person to read, with the cure.
string reason
